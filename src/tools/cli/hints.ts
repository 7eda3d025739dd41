import type { ProjectFlags, ProjectFunction } from "../project/functions.js";
import { packageManager } from "../project/package-manager.js";
import { flagName } from "../project/settings.js";
import { quote } from "../shell.js";

/** A command of ours, as this user would type it. */
export function commandLine(...words: readonly string[]): string {
  return `${packageManager().exec} bunstrap ${words.map(quote).join(" ")}`;
}

/** The given flags again, for a hint that must mean the same. */
export function repeatFlags(flags: ProjectFlags, keys: readonly (keyof ProjectFlags)[]): string[] {
  return keys.flatMap((key) => {
    const [flag, given] = [flagName(key), flags[key] ?? []];
    if (typeof given === "boolean") return `--${given ? "" : "no-"}${flag}`;
    const values =
      typeof given === "object" && !Array.isArray(given)
        ? Object.entries(given).map((pair) => pair.join("="))
        : [given].flat();
    return values.map((value) => `--${flag}=${value}`);
  });
}

export function functionFlag({ key }: ProjectFunction): string[] {
  return key === undefined ? [] : [`--function=${key}`];
}
