// The collector sizes the heap to the machine, and lets garbage pile up past
// a small function's memory size. This collects between invocations, and only when that is near.

const MB = 2 ** 20;

/** Looking takes a system call, so it waits until there has been time, or payload, enough to make garbage. */
const LOOK_AFTER_MS = 2;

/** Call the result after each invocation, with the size of its payloads. */
export function memoryGuard(share: number): (payloadBytes: number) => void {
  const limit = Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE || Number.POSITIVE_INFINITY) * MB * share;
  // This leaves room for the next invocation, even with the largest JSON.
  const high = 0.75 * limit - 40 * MB;
  let threshold = high;
  let unchecked = 0;
  let lookedAt = performance.now();
  return (payloadBytes) => {
    unchecked += payloadBytes;
    const now = performance.now();
    if (unchecked < MB && now - lookedAt < LOOK_AFTER_MS) return;
    [unchecked, lookedAt] = [0, now];
    if (!(process.memoryUsage.rss() > threshold)) return;
    Bun.gc(true);
    // A heap that is large and live must not be collected again and again.
    threshold = Math.max(high, process.memoryUsage.rss() + 0.15 * limit);
  };
}
