import type { Choice, ProjectFunction } from "../project/functions.js";
import { packageManager } from "../project/package-manager.js";
import { quote } from "../shell.js";

/** A command of ours, as this user would type it. */
export function commandLine(...words: readonly string[]): string {
  return `${packageManager().exec} bunstrap ${words.map(quote).join(" ")}`;
}

/** The given flags again, for a hint that must mean the same. */
export function repeatFlags(flags: Choice, keys: readonly (keyof Choice)[]): string[] {
  return keys.flatMap((key) => {
    const [flag, given] = [key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`), flags[key] ?? []];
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
