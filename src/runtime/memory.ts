// The collector sizes the heap to the machine, and lets the garbage of large payloads pile up past
// a small function's memory size. This collects between invocations, and only when that is near.

const MB = 2 ** 20;

/** Call the result with the size of each finished invocation's payloads. */
export function memoryGuard(): (payloadBytes: number) => void {
  const limit = Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE || Number.POSITIVE_INFINITY) * MB;
  // This leaves room for the next invocation, even with the largest JSON.
  const high = 0.75 * limit - 40 * MB;
  let threshold = high;
  let unchecked = 0;
  return (payloadBytes) => {
    unchecked += payloadBytes;
    if (unchecked < MB) return;
    unchecked = 0;
    if (!(process.memoryUsage.rss() > threshold)) return;
    Bun.gc(true);
    // A heap that is large and live must not be collected again and again.
    threshold = Math.max(high, process.memoryUsage.rss() + 0.15 * limit);
  };
}
