// Clones of a snapshot share all memory, and so would draw the same "random" values.

/** Resolves with false if a worker has not answered in time. */
export type Renew = () => Promise<boolean>;

/**
 * Prepares one thread, before any of its own code runs. Each worker runs this function's source
 * as `preload`, so it must refer to nothing outside itself.
 */
export function guardThread(preload: () => string): Renew {
  const { randomUUID, randomInt } = process.getBuiltinModule("node:crypto");
  const threads = process.getBuiltinModule("node:worker_threads");
  const fill = crypto.getRandomValues.bind(crypto);
  const cachedUUID = crypto.randomUUID.bind(crypto);

  // The engine's own generator cannot be seeded again.
  const words = new Uint32Array(512);
  let next = words.length;
  Math.random = function random(): number {
    if (next === words.length) {
      fill(words);
      next = 0;
    }
    return (((words[next++] as number) >>> 5) * 2 ** 26 + ((words[next++] as number) >>> 6)) / 2 ** 53;
  };

  function renewThread(): void {
    // BoringSSL takes new entropy after 4,096 calls.
    for (let call = 0; call <= 4096; call++) randomUUID({ disableEntropyCache: true });
    // Bun keeps 2 KB drawn in advance. This uses up several times that.
    for (let call = 0; call < 1024; call++) void [cachedUUID(), randomInt(2 ** 47)];
    next = words.length;
  }

  let workers = 0;
  const guarded = <T extends new (...args: never[]) => object>(
    Worker: T,
    onEnd: (worker: never, end: () => void) => void,
  ): T =>
    new Proxy(Worker, {
      construct(target, [script, options], actual): object {
        const all = [preload(), options?.preload ?? []].flat();
        const worker = Reflect.construct(target, [script, { ...options, preload: all }], actual);
        workers++;
        onEnd(worker as never, () => workers--);
        return worker;
      },
    });
  threads.Worker = guarded(threads.Worker, (worker: NodeJS.EventEmitter, end) => worker.once("exit", end));
  globalThis.Worker = guarded(Worker, (worker: EventTarget, end) => worker.addEventListener("close", end));

  // Each worker answers with the number of its own workers, so that the main thread knows when all have.
  const channel = new threads.BroadcastChannel("bunstrap.restored");
  channel.unref();
  channel.onmessage = ({ data }): void => {
    if (data !== "renew") return;
    renewThread();
    channel.postMessage(workers);
  };
  return () =>
    new Promise((resolve) => {
      let awaited = workers;
      channel.postMessage("renew");
      renewThread();
      if (awaited === 0) return resolve(true);
      const timer = setTimeout(resolve, 2000, false);
      channel.onmessage = ({ data }): void => {
        awaited += Number(data) - 1;
        if (awaited > 0) return;
        clearTimeout(timer);
        resolve(true);
      };
    });
}
