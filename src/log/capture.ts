// Points `console`, `process.stdout` and `process.stderr` at a logger.

import type { Writable } from "node:stream";
import type { Level, Logger } from "./logger.js";

const METHODS = {
  trace: "TRACE",
  debug: "DEBUG",
  log: "INFO",
  info: "INFO",
  warn: "WARN",
  error: "ERROR",
  fatal: "FATAL",
} as const satisfies Record<string, Level>;

/** In Node these print through `console.log`. In Bun they would bypass it. */
const RARE_METHODS = "assert count countReset dir group groupCollapsed groupEnd table time timeEnd timeLog".split(" ");

type Method = (...args: unknown[]) => void;
type Methods = Record<string, Method | undefined>;

/** Returns a function that undoes it. */
export function captureConsole(logger: Logger): () => void {
  const target = console as unknown as Methods;
  const original: Methods = {};
  const replace = (name: string, method: Method): void => {
    original[name] = target[name];
    target[name] = method;
  };
  for (const [name, level] of Object.entries(METHODS)) replace(name, (...args) => logger.record(level, args));

  let helper: Methods | undefined;
  for (const name of RARE_METHODS) {
    replace(name, (...args) => {
      helper ??= helperConsole(logger);
      helper[name]?.(...args);
    });
  }
  return () => Object.assign(target, original);
}

function helperConsole(logger: Logger): Methods {
  const stream = (level: Level): Writable =>
    writable((bytes) => logger.record(level, [String(bytes).replace(/\n$/, "")]));
  return new console.Console({
    stdout: stream("INFO"),
    stderr: stream("WARN"),
    colorMode: false,
  }) as unknown as Methods;
}

/**
 * Bun's own streams queue what a full pipe refuses, and take over 10 ms to create. Ours write at
 * once, and exist only after someone asks for them.
 */
export function captureStreams(logger: Logger): void {
  // Assigning first keeps defineProperty from creating Bun's streams only to drop them.
  // The names are written out, as Bun's compiler keeps all of `process` for a computed one.
  process.stdout = undefined as never;
  process.stderr = undefined as never;
  Object.defineProperty(process, "stdout", lazyStream(1, logger));
  Object.defineProperty(process, "stderr", lazyStream(2, logger));
}

function lazyStream(fd: 1 | 2, logger: Logger): PropertyDescriptor {
  let stream: unknown;
  return {
    configurable: true,
    enumerable: true,
    get: () => {
      stream ??= standardStream(fd, logger);
      return stream;
    },
    set: (replacement: unknown) => {
      stream = replacement;
    },
  };
}

function standardStream(fd: 1 | 2, logger: Logger): Writable {
  const stream = writable((bytes) => logger.raw(fd, bytes));
  // As in Node, piping into it must not close it.
  const end = (...args: unknown[]): Writable => {
    const done = typeof args.at(-1) === "function" ? (args.pop() as () => void) : undefined;
    stream.write((args[0] as string | undefined) ?? "", done);
    return stream;
  };
  // With a `write` that is not the class's, pino uses this stream, and not the descriptor with a queue of its own.
  return Object.assign(stream, { write: stream.write.bind(stream), fd, isTTY: false, _isStdio: true, end });
}

function writable(write: (bytes: Buffer) => void): Writable {
  const { Writable } = process.getBuiltinModule("node:stream");
  return new Writable({
    write(bytes: Buffer, _encoding, done): void {
      write(bytes);
      done();
    },
  });
}
