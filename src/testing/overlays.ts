// Changes to the test's process that last for one invocation.

import type { Variables } from "../env/environment.js";
import type { Logger } from "../log/logger.js";
import { type Body, toBytes } from "../runtime/service.js";

export function overlayEnv(variables: Variables): Disposable {
  const before = Object.fromEntries(Object.keys(variables).map((name) => [name, process.env[name]]));
  assign(variables);
  return { [Symbol.dispose]: () => assign(before) };
}

function assign(variables: Variables): void {
  for (const [name, value] of Object.entries(variables)) {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  }
}

/** Patches the streams in place, since loggers took hold of them when the test's modules loaded. */
export function captureWrites(logger: Logger): () => void {
  const restores = (
    [
      [process.stdout, 1],
      [process.stderr, 2],
    ] as const
  ).map(([stream, fd]) => {
    const { write } = stream;
    stream.write = (chunk: Body, ...rest: unknown[]): boolean => {
      logger.raw(fd, toBytes(chunk));
      const done = rest.at(-1);
      if (typeof done === "function") queueMicrotask(() => done());
      return true;
    };
    return (): void => {
      stream.write = write;
    };
  });
  return () => {
    for (const restore of restores) restore();
  };
}
