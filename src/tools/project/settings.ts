// The "bunstrap" key of package.json. Each setting is a flag's name, and the flag wins.

import { existsSync } from "node:fs";
import { basename } from "node:path";
import { Errors, type XStatic } from "typebox/schema";
import { attempt } from "../../runtime/errors.js";
import { PACKAGINGS, TARGETS, TRANSPORTS } from "../build/options.js";
import { UserError } from "../user-error.js";
import { parseJsonText } from "./json-text.js";
import { readText } from "./text-file.js";

export const DEFAULT_TIMEOUT_S = 30;
export const DEFAULT_MEMORY_MB = 512;

// Plain JSON Schema, as TypeBox's builders would add a tenth of a second to every command.
const Text = { type: "string", minLength: 1 } as const;
const Texts = { type: "array", items: Text } as const;
const Table = { type: "object", additionalProperties: { type: "string" } } as const;
const Switch = { type: "boolean" } as const;

const Fields = {
  entry: Text,
  target: { enum: TARGETS },
  outdir: Text,
  handler: Text,
  transport: { enum: TRANSPORTS },
  stream: Switch,
  server: Switch,
  native: Switch,
  layer: Switch,
  include: Texts,
  external: Texts,
  bundle: Texts,
  fromLayer: Texts,
  define: Table,
  loader: Table,
  plugin: Texts,
  tsconfig: Text,
  zip: Switch,
  pack: Switch,
  package: { enum: PACKAGINGS },
  base: Text,
  bun: Text,
  snapStart: Switch,
  name: { type: "string", pattern: "^[\\w-]{1,64}$" },
  timeout: { type: "number", exclusiveMinimum: 0, maximum: 86_400 },
  memory: { type: "integer", minimum: 128 },
  env: Table,
  envFile: Text,
  port: { type: "integer", minimum: 0, maximum: 65_534 },
  mode: { enum: ["browser", "terminal"] },
  command: Text,
  region: Text,
  role: Text,
  url: { enum: [true, false, "iam", "public"] },
  bucket: Text,
  alias: { type: "string", pattern: "^(?!\\d+$)[\\w-]{1,128}$" },
} as const;

/** Where the schema's own words would not help. */
const PROBLEMS: Readonly<Record<string, string>> = {
  url: "must be iam or public",
  name: "must have 1 to 64 letters, digits, dashes and underscores",
  alias: "must have letters, digits, dashes and underscores, and not only digits",
  timeout: "must be a number of seconds, above 0",
  memory: "must be a whole number of megabytes, from 128 up",
};

const SettingsSchema = { type: "object", properties: Fields } as const;

export type Settings = XStatic<typeof SettingsSchema>;

/** A stage, or the top level of the file. */
export interface Level extends Settings {
  readonly functions?: Readonly<Record<string, Settings>>;
}

export interface Project extends Level {
  readonly stages?: Readonly<Record<string, Level>>;
}

export function checkFlags(flags: Settings): void {
  check(flags, (key) => `--${flagName(key)}`);
}

export function flagName(setting: string): string {
  return setting.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** The package's name, else the folder's. */
export function projectName(): string {
  return toFunctionName(basename(String(readPackageJson().name ?? process.cwd())));
}

export function toFunctionName(name: string): string {
  return (
    name
      .replace(/[^\w-]+/g, "-")
      .replace(/^[-_]+|-+$/g, "")
      .slice(0, 64) || "function"
  );
}

function readPackageJson(): { readonly name?: unknown; readonly bunstrap?: unknown } {
  return existsSync("package.json") ? Object(parseJsonText(readText("package.json"), "package.json")) : {};
}

export function readProject(): Project {
  const project = checkLevel<Project>(readPackageJson().bunstrap ?? {}, "", ["functions", "stages"]);
  for (const [stage, { functions = {} }] of Object.entries(project.stages ?? {})) {
    const stray = Object.keys(functions).find((key) => !Object.hasOwn(project.functions ?? {}, key));
    if (stray !== undefined)
      throw new UserError(
        `The stage ${stage} in package.json has settings for "${stray}", which is not among the functions: ${Object.keys(project.functions ?? {}).join(", ")}`,
      );
  }
  return project;
}

/** `path` leads to the level, and ends in a dot. `groups` are the keys under which it may hold others. */
function checkLevel<T extends Level>(level: unknown, path: string, groups: readonly string[]): T {
  const entries = entriesOf(level, path);
  const known = [...Object.keys(Fields), ...groups];
  const [unknown] = entries.find(([key]) => !known.includes(key)) ?? [];
  if (unknown !== undefined)
    throw new UserError(
      `package.json has the unknown bunstrap setting "${path}${unknown}".\nKnown: ${known.join(", ")}`,
    );
  check(level as Settings, (key) => `The bunstrap setting "${path}${key}" in package.json`);
  for (const [group, members] of entries.filter(([key]) => groups.includes(key))) {
    for (const [name, member] of entriesOf(members, `${path}${group}.`)) {
      // It becomes part of a function's name, and of a path.
      if (!/^[\w-]+$/.test(name))
        throw new UserError(
          `Name "${path}${group}.${name}" in package.json with letters, digits, dashes and underscores`,
        );
      checkLevel(member, `${path}${group}.${name}.`, group === "stages" ? ["functions"] : []);
    }
  }
  return level as T;
}

function entriesOf(value: unknown, path: string): [string, unknown][] {
  if (typeof value === "object" && value && !Array.isArray(value)) return Object.entries(value);
  throw new UserError(`"${`bunstrap.${path}`.slice(0, -1)}" in package.json must be an object`);
}

function check(settings: Settings, describe: (key: string) => string): void {
  const [, [error]] = Errors(SettingsSchema, settings);
  if (!error) return;
  const [, key = "", inner] = error.instancePath.split("/");
  if (inner !== undefined && !Array.isArray(Object(settings)[key]))
    throw new UserError(`${describe(`${key}.${inner}`)} must be a string. Put its value in quotes`);
  const problem = error.keyword === "enum" ? `must be one of: ${error.params.allowedValues.join(", ")}` : error.message;
  const value: unknown = Object(settings)[key];
  const isQuoted =
    typeof value === "string" && Errors(SettingsSchema, { [key]: attempt(() => JSON.parse(value), value) })[0];
  throw new UserError(`${describe(key)} ${PROBLEMS[key] ?? problem}${isQuoted ? ". Write it without the quotes" : ""}`);
}
