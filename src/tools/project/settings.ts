// The "bunstrap" key of package.json. Each setting is a flag's name, and the flag wins.

import { existsSync } from "node:fs";
import { basename } from "node:path";
import { Errors, type XStatic } from "typebox/schema";
import { attempt } from "../../runtime/errors.js";
import { fieldsOf } from "../../runtime/fields.js";
import { UserError } from "../user-error.js";
import { parseJsonText } from "./json-text.js";
import { keysOf, PROGRAM, SETTINGS, type Setting } from "./setting-table.js";
import { readText } from "./text-file.js";

type Fields = { readonly [Key in keyof typeof SETTINGS]: (typeof SETTINGS)[Key]["schema"] };

const properties = Object.fromEntries(keysOf(SETTINGS).map((key) => [key, SETTINGS[key].schema])) as Fields;
const SettingsSchema = { type: "object", properties } as const;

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

/** For those that another tool's configuration gives. What is not about the build is that tool's to set. */
export function checkSettings(settings: object): Settings {
  const known = [...keysOf(PROGRAM), "package", "pack", "target", "base", "snapStart"];
  const unknown = Object.keys(settings).find((key) => !known.includes(key));
  if (unknown) throw new UserError(`There is no bunstrap setting "${unknown}" here. Known: ${known.join(", ")}`);
  check(settings, (key) => `The bunstrap setting "${key}"`);
  return settings;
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
  return existsSync("package.json") ? fieldsOf(parseJsonText(readText("package.json"), "package.json")) : {};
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
  const known: string[] = [...keysOf(SETTINGS), ...groups];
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
  if (inner !== undefined && !Array.isArray(fieldsOf(settings)[key]))
    throw new UserError(`${describe(`${key}.${inner}`)} must be a string. Put its value in quotes`);
  const problem = error.keyword === "enum" ? `must be one of: ${error.params.allowedValues.join(", ")}` : error.message;
  const value = fieldsOf(settings)[key];
  const isQuoted =
    typeof value === "string" && Errors(SettingsSchema, { [key]: attempt(() => JSON.parse(value), value) })[0];
  throw new UserError(
    `${describe(key)} ${(SETTINGS as Record<string, Setting>)[key]?.problem ?? problem}${isQuoted ? ". Write it without the quotes" : ""}`,
  );
}
