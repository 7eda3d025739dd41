// Values as log text.

import { attempt } from "../runtime/errors.js";

/** As `util.format`, which takes milliseconds to load, so plain text does without it. */
export function formatArgs(args: readonly unknown[]): string {
  const hasPlaceholders = args.length > 1 && typeof args[0] === "string" && args[0].includes("%");
  if (!hasPlaceholders && args.every(isPlain)) return args.join(" ");
  return attempt(() => process.getBuiltinModule("node:util").format(...args.map(reveal)), "[unprintable]");
}

/** Bun's `util.format` shows web objects as empty, and loses a message that a getter makes, as Zod's does. */
function reveal(value: unknown): unknown {
  if (value instanceof Error && Object.getOwnPropertyDescriptor(value, "message")?.get)
    return [`${value.name}: ${value.message}`, ...(value.stack?.match(/^ +at .*/gm) ?? [])].join("\n");
  const isWebObject = [Headers, Request, Response, FormData].some((type) => value instanceof type);
  return isWebObject && process.versions.bun ? Bun.inspect(value) : value;
}

function isPlain(value: unknown): boolean {
  return (
    typeof value === "string" || typeof value === "boolean" || (typeof value === "number" && !Object.is(value, -0))
  );
}

/** JSON in which each error is `describe(error)` plus its own properties and its causes. */
export function stringifyWithErrors(value: unknown, describe: (error: Error) => object): string {
  // One stand-in per error, so that JSON.stringify can see a cycle.
  const standIns = new Map<Error, object>();
  return JSON.stringify(value, (_, item: unknown) => {
    if (!(item instanceof Error)) return item;
    if (!standIns.has(item)) standIns.set(item, { ...describe(item), ...item, ...causesOf(item) });
    return standIns.get(item);
  });
}

export function causesOf(error: Error): object {
  return { cause: error.cause, ...(error instanceof AggregateError && { errors: error.errors }) };
}

/** The bare line, if this is a record in CloudWatch's embedded metric format. A prefix would void it. */
export function asMetricLine(args: readonly unknown[]): string | undefined {
  const [text] = args;
  if (args.length !== 1 || typeof text !== "string" || !text.includes('"CloudWatchMetrics"')) return undefined;
  return attempt(() => {
    const record = JSON.parse(text);
    return Array.isArray(record._aws.CloudWatchMetrics) ? text.trim().replace(/[\r\n]\s*/g, "") : undefined;
  }, undefined);
}
