// The compiler's way to the disk. It notes each question with its answer, as a result holds for as long as all the answers do.

import * as fs from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, resolve } from "node:path";
import { attempt } from "../../../runtime/errors.js";

const stemOf = (name: string): string => name.toLowerCase().split(".")[0] ?? "";

function listing(folder: string, keeps: (name: string) => boolean): string {
  const describe = (entry: fs.Dirent): string =>
    entry.name +
    (entry.isSymbolicLink() ? ` ${answerTo("place", join(folder, entry.name))}` : entry.isFile() ? "" : "/");
  const entries = fs.readdirSync(folder, { withFileTypes: true }).filter(({ name }) => keeps(name));
  return entries.map(describe).sort().join("\n");
}

const QUESTIONS = {
  content: (path: string) => fs.readFileSync(path),
  place: (path: string) => (fs.existsSync(path) ? `${fs.statSync(path).isFile()} ${fs.realpathSync(path)}` : ""),
  listing: (folder: string) => listing(folder, () => true),
  /** What lies beside a path under the same name, with any extension. */
  namesakes: (path: string) => listing(dirname(path), (name) => stemOf(name) === stemOf(basename(path))),
  glob: (pattern: string) => scan(pattern).join("\n"),
  /** With all that it extends. */
  tsconfig: (path: string) => JSON.stringify(tsconfigReader().parseTsconfig(path)),
};

type Question = keyof typeof QUESTIONS;

export type Input = readonly [question: Question, path: string, answer: string];

function answerTo(question: Question, path: string): string {
  return attempt(() => Bun.hash.xxHash3(QUESTIONS[question](path)).toString(36), "");
}

export function stillHolds([question, path, answer]: Input): boolean {
  return answerTo(question, path) === answer;
}

/** Undefined while nothing is noted. */
let noted: Map<string, Input> | undefined;

export function startNoting(): void {
  noted = new Map();
}

/** For when something else may decide the result, as a plugin or a macro does. */
export function stopNoting(): void {
  noted = undefined;
}

export const isNoting = (): boolean => noted !== undefined;

export function note(question: Question, path: string): void {
  if (noted?.has(question + path) === false) noted.set(question + path, [question, path, answerTo(question, path)]);
}

/** Undefined if they are not known. The bundler reads for itself, so that is also so if a file has changed meanwhile. */
export function notedInputs(scratch: string): Input[] | undefined {
  const inputs = noted && [...noted.values()].filter(([, path]) => !path.startsWith(scratch));
  const isNew = ([question, path, answer]: Input): boolean =>
    (question === "content" || question === "tsconfig") &&
    answer !== "" &&
    attempt(() => fs.statSync(path).ctimeMs > performance.timeOrigin, true);
  return inputs?.some(isNew) ? undefined : inputs;
}

function asking<Read extends (path: string, ...more: never[]) => unknown>(question: Question, read: Read): Read {
  return ((path, ...more) => {
    if (noted) note(question, resolve(path));
    return read(path, ...more);
  }) as Read;
}

export const existsSync = asking("place", fs.existsSync);
export const statSync = asking("place", fs.statSync);
export const realpathSync = asking("place", fs.realpathSync);
export const readdirSync = asking("listing", fs.readdirSync);
export const readFileSync = asking("content", fs.readFileSync);

export function glob(pattern: string): string[] {
  note("glob", pattern);
  return scan(pattern);
}

function scan(pattern: string): string[] {
  return [...new Bun.Glob(pattern).scanSync({ absolute: true, followSymlinks: true })].sort();
}

/** It loads only for a project that needs it. */
export function tsconfigReader(): typeof import("get-tsconfig") {
  return createRequire(import.meta.url)("get-tsconfig");
}
