// A function's environment variables, from the settings, an env file and --env.
// No error here may quote a value.

import { UserError } from "../user-error.js";
import type { Settings } from "./settings.js";
import { readText } from "./text-file.js";

export type VariableValues = Record<string, string>;

const NAME = /[ \t]*(?:export[ \t]+)?([A-Za-z_][\w.-]*)[ \t]*=/y;
const BLANK = /[^\S\n]*(?:#.*)?(?:\n|$)/y;
const QUOTED = /[ \t]*(?:"((?:[^"\\]|\\[\s\S])*)"|'([^']*)')/y;
const BARE = /(?![ \t]*["'])([^\n]*?)(?=[ \t]+#|\n|$)/y;
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", '"': '"', "\\": "\\", $: "$" };

/** Libraries skip a line that they cannot read, and a variable then goes missing unseen. */
export function parseEnvFile(text: string, source: string): VariableValues {
  const entries: [string, string][] = [];
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    at += match?.[0].length ?? 0;
    return match;
  };
  const fail = (problem: string): never => {
    throw new UserError(`${source}:${text.slice(0, at).split("\n").length} ${problem}`);
  };
  while (at < text.length) {
    if (take(BLANK)) continue;
    const name = take(NAME)?.[1] ?? fail("is not NAME=value. Mend it, or start it with # to skip it");
    const [, double, single] = take(QUOTED) ?? [];
    const value =
      double?.replace(/\\(.)/g, (whole, char: string) => ESCAPES[char] ?? whole) ??
      single ??
      take(BARE)?.[1]?.trim() ??
      fail(`opens a quote for ${name}, and never closes it`);
    if (!take(BLANK)) fail(`has text after the closing quote of ${name}. Put it inside, or write \\" for a quote`);
    entries.push([name, value]);
  }
  return Object.fromEntries(entries);
}

export function readEnvFile(path: string | undefined): VariableValues {
  return path === undefined ? {} : parseEnvFile(readText(path), path);
}

/** Only the flag's file goes to Lambda. The one that the settings name holds values for local runs. */
export function variablesForLambda(settings: Settings, flags: Settings): VariableValues {
  return { ...settings.env, ...readEnvFile(flags.envFile), ...flags.env };
}
