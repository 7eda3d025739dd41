// The "bunstrap" key of package.json. Each setting is a flag's name, and the flag wins.

import { existsSync } from "node:fs";
import { basename } from "node:path";
import Type, { type Static } from "typebox";
import { Errors } from "typebox/value";
import { PACKAGINGS, TARGETS, TRANSPORTS } from "../build/options.js";
import { UserError } from "../user-error.js";
import { parseJsonText } from "./json-text.js";
import { readText } from "./text-file.js";

const Text = Type.String({ minLength: 1 });

const Fields = {
  entry: Text,
  target: Type.Enum(TARGETS),
  outdir: Text,
  handler: Text,
  transport: Type.Enum(TRANSPORTS),
  stream: Type.Boolean(),
  server: Type.Boolean(),
  layer: Type.Boolean(),
  include: Type.Array(Text),
  external: Type.Array(Text),
  bundle: Type.Array(Text),
  zip: Type.Boolean(),
  pack: Type.Boolean(),
  package: Type.Enum(PACKAGINGS),
  base: Text,
  bun: Text,
  snapStart: Type.Boolean(),
  name: Type.String({ pattern: "^[\\w-]{1,64}$" }),
  timeout: Type.Number({ exclusiveMinimum: 0, maximum: 900 }),
  memory: Type.Integer({ minimum: 128, maximum: 10_240 }),
  env: Type.Record(Type.String(), Type.String()),
  envFile: Text,
  port: Type.Integer({ minimum: 0, maximum: 65_534 }),
  mode: Type.Enum(["browser", "terminal"]),
  command: Text,
  region: Text,
  role: Text,
  url: Type.Union([Type.Boolean(), Type.Enum(["iam", "public"])]),
  bucket: Text,
};

/** Where the schema's own words would not help. */
const PROBLEMS: Readonly<Record<string, string>> = {
  url: "must be iam or public",
  name: "must have 1 to 64 letters, digits, dashes and underscores",
  timeout: "must be a number of seconds, above 0 and at most 900",
  memory: "must be a whole number of megabytes, from 128 to 10240",
};

const SettingsSchema = Type.Partial(Type.Object(Fields));

export type Settings = Static<typeof SettingsSchema>;

/** The file's settings under the given flags. Flags that are not settings pass through. */
export function withSettings<Flags extends Settings>(flags: Flags, entry: string | undefined): Flags {
  const stored = readSettings();
  check(flags, (key) => `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`);
  return { ...stored, ...flags, ...(entry && { entry }), env: { ...stored.env, ...flags.env } };
}

/** The package's name, else the folder's. */
export function projectName(): string {
  return toFunctionName(basename(String(readManifest().name ?? process.cwd())));
}

export function toFunctionName(name: string): string {
  return (
    name
      .replace(/[^\w-]+/g, "-")
      .replace(/^[-_]+|-+$/g, "")
      .slice(0, 64) || "function"
  );
}

function readManifest(): { readonly name?: unknown; readonly bunstrap?: Settings } {
  return existsSync("package.json") ? Object(parseJsonText(readText("package.json"), "package.json")) : {};
}

function readSettings(): Settings {
  const settings = readManifest().bunstrap ?? {};
  if (typeof settings !== "object" || Array.isArray(settings))
    throw new UserError('"bunstrap" in package.json must be an object');
  const unknown = Object.keys(settings).find((key) => !Object.hasOwn(Fields, key));
  if (unknown !== undefined) {
    throw new UserError(
      `package.json has the unknown bunstrap setting "${unknown}".\nKnown: ${Object.keys(Fields).join(", ")}`,
    );
  }
  check(settings, (key) => `The bunstrap setting "${key}" in package.json`);
  return settings;
}

function check(settings: Settings, describe: (key: string) => string): void {
  const [error] = Errors(SettingsSchema, settings);
  if (!error) return;
  const key = error.instancePath.split("/")[1] ?? "";
  const problem = error.keyword === "enum" ? `must be one of: ${error.params.allowedValues.join(", ")}` : error.message;
  throw new UserError(`${describe(key)} ${PROBLEMS[key] ?? problem}`);
}
