// The functions that a command is about, each with its settings worked out.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../runtime/errors.js";
import { UserError } from "../user-error.js";
import { findEntry } from "./entry.js";
import { checkFlags, type Level, type Project, projectName, readProject, type Settings } from "./settings.js";

export interface ProjectFlags extends Settings {
  /** Keys of functions. */
  readonly function?: readonly string[];
  readonly stage?: string;
  readonly profile?: string;
  /** Of `deploy`, which is then about no function. */
  readonly runtime?: boolean;
}

export interface ProjectFunction {
  /** Undefined in a project of one function. */
  readonly key: string | undefined;
  /** On Lambda. */
  readonly name: string;
  readonly settings: Settings;
  /** The entry that the settings give a function of this name, if the command line has given another. */
  readonly displacedEntry: string | undefined;
  /** Set if another stage gives it the same name and region. That is right only if their accounts differ. */
  readonly stageWarning: string | undefined;
}

const MAX_NAME = 64;

/** Later wins: the top level, the function, the stage, the stage's function, the flag. */
export function chooseFunctions(flags: ProjectFlags, entry: string | undefined): ProjectFunction[] {
  checkFlags(flags);
  const project = readProject();
  const stage = flags.stage === undefined ? {} : member(project.stages, flags.stage, "stage");
  const stored = (key: string | undefined): Settings => storedSettings(project, stage, key);
  const keys = flags.layer || flags.runtime ? [undefined] : keysOf(project, flags, entry, stored);

  const chosen = keys.map((key): ProjectFunction => {
    const own = stored(key);
    const settings = merge(own, flags, entry ? { entry } : undefined);
    const storedName = nameOf(project, stage, flags.stage, key);
    const name = !flags.name ? storedName : keys.length === 1 ? flags.name : joinName(flags.name, flags.stage, key);
    const replacesStoredEntry = entry !== undefined && name === storedName && !isSameEntry(entry, own.entry);
    const displacedEntry = replacesStoredEntry ? attempt(() => findEntry(own.entry), undefined) : undefined;
    // With an entry and --outdir, the folder is used as given, with no subfolder for the key.
    const outdir =
      key === undefined || (entry && flags.outdir) ? settings.outdir : join(settings.outdir ?? "dist", key);
    const twin = stagesWith(project, key, name, own.region).find((other) => other !== flags.stage);
    const stageWarning = twin && `${name} is also the function of the stage ${twin}, unless that has another account`;
    return { key, name, settings: { ...settings, outdir }, displacedEntry, stageWarning };
  });
  checkNames(chosen);
  return chosen;
}

export function chooseOne(flags: ProjectFlags, entry: string | undefined): ProjectFunction {
  const chosen = chooseFunctions(flags, entry);
  if (chosen.length === 1) return chosen[0] as ProjectFunction;
  throw new UserError(`Choose one with --function: ${chosen.map(({ key }) => key).join(", ")}`);
}

function storedSettings(project: Project, stage: Level, key: string | undefined): Settings {
  const own = key === undefined ? undefined : member(project.functions, key, "function");
  return merge(project, own, stage, stage.functions?.[key ?? ""]);
}

/** The stages in which the function has this name and region. */
function stagesWith(project: Project, key: string | undefined, name: string, region: string | undefined): string[] {
  return Object.entries(project.stages ?? {})
    .filter(
      ([stageName, stage]) =>
        nameOf(project, stage, stageName, key) === name && storedSettings(project, stage, key).region === region,
    )
    .map(([stageName]) => stageName);
}

function keysOf(
  { functions = {} }: Project,
  flags: ProjectFlags,
  entry: string | undefined,
  stored: (key: string) => Settings,
): (string | undefined)[] {
  const named = [...new Set(flags.function)];
  if (entry && named.length > 1)
    throw new UserError("An entry belongs to one function. Leave it out, or name one --function");
  if (named.length > 0) return named;
  const all = Object.keys(functions);
  if (!entry) return all.length > 0 && !flags.command ? all : [undefined];
  if (all.includes(entry) && !existsSync(entry))
    throw new UserError(`${entry} is one of the project's functions, and no file. Use --function ${entry}`);
  const owners = all.filter((key) => isSameEntry(entry, stored(key).entry));
  return owners.length === 1 ? owners : [undefined];
}

function member<T>(group: Readonly<Record<string, T>> | undefined, name: string, kind: "stage" | "function"): T {
  if (group && Object.hasOwn(group, name)) return group[name] as T;
  const known = Object.keys(group ?? {});
  const advice =
    known.length > 0
      ? `Choose one of: ${known.join(", ")}`
      : `The bunstrap settings in package.json have no "${kind}s"`;
  throw new UserError(`There is no ${kind} "${name}". ${advice}`);
}

function merge(...levels: readonly (Project | undefined)[]): Settings {
  const { functions: _, stages: __, ...settings }: Project = Object.assign({}, ...levels);
  const merged = (key: "env" | "define" | "loader"): Record<string, string> =>
    Object.assign({}, ...levels.map((level) => level?.[key]));
  return { ...settings, env: merged("env"), define: merged("define"), loader: merged("loader") };
}

function nameOf(project: Project, stage: Level, stageName: string | undefined, key: string | undefined): string {
  const own = key === undefined ? stage.name : (stage.functions?.[key]?.name ?? project.functions?.[key]?.name);
  return own ?? joinName(stage.name ?? project.name ?? projectName(), stageName, key);
}

function joinName(...parts: readonly (string | undefined)[]): string {
  return parts.filter(Boolean).join("-");
}

function isSameEntry(given: string, stored: string | undefined): boolean {
  return attempt(() => findEntry(given) === findEntry(stored), false);
}

function checkNames(chosen: readonly ProjectFunction[]): void {
  for (const { key, name } of chosen) {
    if (name.length > MAX_NAME)
      throw new UserError(
        `The name ${name} is longer than Lambda's ${MAX_NAME} characters. Give the function a "name" of its own`,
      );
    const first = chosen.find((other) => other.name === name);
    if (first?.key !== key)
      throw new UserError(`The functions ${first?.key} and ${key} are both named ${name}. Give each a name of its own`);
  }
}
