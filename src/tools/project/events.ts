// Events as people give them: typed, in a file, saved in the project, or an example.

import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../runtime/errors.js";
import { toBytes } from "../../runtime/service.js";
import { MAX_EVENT } from "../emulator/limits.js";
import { UserError } from "../user-error.js";
import { findEntry } from "./entry.js";
import { EXAMPLE_EVENTS } from "./example-events.js";
import type { ProjectFunction } from "./functions.js";
import { parseJsonText } from "./json-text.js";
import { readText } from "./text-file.js";

const SAVED = "test-events";

/** The text goes as it is, so that large numbers keep their digits. */
export function eventBytes(text: string, source: string): Uint8Array {
  parseJsonText(text, source);
  const bytes = toBytes(text);
  if (bytes.length <= MAX_EVENT) return bytes;
  throw new UserError(`${source} has ${bytes.length} bytes, and Lambda takes at most ${MAX_EVENT}. Send less`);
}

export function exampleText(name: string): string {
  const example = EXAMPLE_EVENTS.get(name);
  if (example) return JSON.stringify(example, null, 2);
  throw new UserError(`There is no example "${name}". Choose one of: ${[...EXAMPLE_EVENTS.keys()].join(", ")}`);
}

function savedNames(): string[] {
  const files = existsSync(SAVED) ? readdirSync(SAVED).sort() : [];
  return files.filter((file) => file.endsWith(".json")).map((file) => file.slice(0, -".json".length));
}

const savedPath = (name: string): string => join(SAVED, `${name}.json`);

/** In a project of several functions, an event's name begins with its function's key. */
function savedNamesFor(key: string | undefined): string[] {
  return savedNames().filter((name) => key === undefined || name === key || name.startsWith(`${key}-`));
}

export function savedEvents({ key }: ProjectFunction): { name: string; bytes: Uint8Array }[] {
  return savedNamesFor(key)
    .map(savedPath)
    .map((name) => ({ name, bytes: eventBytes(readText(name), name) }));
}

/** Text in an entry, and the example that it suggests. */
const SUITED_EXAMPLES: readonly [RegExp, string][] = [
  [/\bDynamoDBStream|\.dynamodb\b/, "dynamodb"],
  [/\bKinesis|\.kinesis\b/, "kinesis"],
  [/\bS3Event|\.s3\.(bucket|object)\b/, "s3"],
  [/\bSNS(Event|Handler)|\.Sns\b/, "sns"],
  [/\bSQS(Event|Handler|Record)|\bRecords\b/, "sqs"],
  [/\b(Scheduled|EventBridge)(Event|Handler)/, "eventbridge"],
  [/\bAPIGatewayProxy(Event|Handler)\b|\bhttpMethod\b/, "apigw-rest"],
  [/\b(Hono|Elysia|express|statusCode|routes)\b|export default \{[\s\S]*\bfetch\b/, "function-url"],
];

/** The flags of an event to try the function with. */
export function sampleEventFlags({ key, settings, displacedEntry }: ProjectFunction): string[] {
  const [saved] = savedNamesFor(key);
  // The saved events are for the project's own entry.
  if (saved && !displacedEntry) return ["--file", savedPath(saved)];
  const source = attempt(() => readText(findEntry(settings.entry)), "");
  const example =
    settings.url || settings.server ? "function-url" : SUITED_EXAMPLES.find(([sign]) => sign.test(source))?.[1];
  return example ? ["--example", example] : ["--data", /\bname\b/.test(source) ? '{"name":"Ada"}' : "{}"];
}

/** A saved event, else an example, else JSON. */
export function namedOrTypedEvent(line: string): Uint8Array {
  const name = line.replace(/\.json$/, "");
  if (savedNames().includes(name)) return eventBytes(readText(savedPath(name)), savedPath(name));
  if (EXAMPLE_EVENTS.has(name)) return toBytes(exampleText(name));
  if (/^([[{"\d-]|(true|false|null)$)/.test(line)) return eventBytes(line, "input");
  throw new UserError(`Type JSON, or one of: ${[...savedNames(), ...EXAMPLE_EVENTS.keys(), "exit"].join(", ")}`);
}

export const eventStore = {
  names: (): { saved: string[]; examples: string[] } => ({ saved: savedNames(), examples: [...EXAMPLE_EVENTS.keys()] }),
  read(kind: "saved" | "examples", name: string): string {
    if (kind === "examples") return exampleText(name);
    if (savedNames().includes(name)) return readText(savedPath(name));
    throw new UserError(`There is no event "${name}" in ${SAVED}`);
  },
  save(name: string, text: string): void {
    if (!/^[\p{L}\d_][\p{L}\d_ .-]{0,99}$/u.test(name)) {
      throw new UserError("Name the event with letters, digits, spaces, dots and dashes");
    }
    mkdirSync(SAVED, { recursive: true });
    writeFileSync(savedPath(name), eventBytes(text, name));
  },
};
