// What `invoke` and `dev` run.

import { existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Variables } from "../../env/environment.js";
import { attempt } from "../../runtime/errors.js";
import { commandFor } from "../build/artifacts/local-command.js";
import { localBundle } from "../build/compiler/local-bundle.js";
import type { Progress } from "../build/options.js";
import type { Code } from "../emulator/local-function.js";
import { programOptions } from "../project/build-options.js";
import type { VariableValues } from "../project/env-file.js";
import { localVariables } from "../project/local-variables.js";
import type { Settings } from "../project/settings.js";
import { quote } from "../shell.js";
import { UserError } from "../user-error.js";

/** File times come from a coarser clock than `Date.now`. */
const FILE_CLOCK_LAG_MS = 20;

export interface LocalCodeOptions {
  readonly settings: Settings;
  /** They outrank the env file, which outranks the settings' own. */
  readonly flagVariables: VariableValues | undefined;
  /** Runs in place of the entry. */
  readonly command: string | undefined;
  /** Bun's flag that opens its inspector. */
  readonly inspect: string | undefined;
  readonly progress: Progress;
}

/** The latest build. It compares file times, as watchers miss saves in containers and on shared drives. */
export class LocalCode {
  /** Called after each build that changes anything, with its error if it failed. */
  onBuild: (problem: string | undefined, tookMs: number) => void = () => {};
  readonly #options: LocalCodeOptions;
  readonly #program: ReturnType<typeof programOptions> | undefined;
  #stamps = new Map<string, string>();
  #latest: Code | UserError | undefined;
  #checking: Promise<Code | UserError> | undefined;

  constructor(options: LocalCodeOptions) {
    this.#options = options;
    this.#program = options.command ? undefined : programOptions(options.settings);
  }

  get isStale(): boolean {
    return [...this.#stamps].some(([path, stamp]) => stampOf(path) !== stamp);
  }

  /** A failed build is always tried again: its cure may be a file that does not exist yet. */
  get(): Promise<Code | UserError> {
    if (this.#checking) return this.#checking.then((code) => (this.isStale ? this.get() : code));
    if (this.#latest && !(this.#latest instanceof UserError) && !this.isStale) return Promise.resolve(this.#latest);
    this.#checking = this.#rebuild().finally(() => {
      this.#checking = undefined;
    });
    return this.#checking;
  }

  async #rebuild(): Promise<Code | UserError> {
    const [previous, started] = [this.#latest, performance.now()];
    this.#stamps = new Map([...this.#stamps.keys()].map((path) => [path, stampOf(path)]));
    this.#watch([this.#program?.entry, this.#options.settings.envFile]);
    const latest = await this.#build().catch((error: Error) => new UserError(error.message));
    this.#latest = latest;
    const problem = latest instanceof UserError ? latest.message : undefined;
    const isSame = previous instanceof UserError && previous.message === problem;
    if (!isSame) this.onBuild(problem, performance.now() - started);
    return latest;
  }

  async #build(): Promise<Code> {
    const { settings, flagVariables, inspect, progress } = this.#options;
    const env = await localVariables(settings, flagVariables);
    if (!this.#program) return this.#commandCode(env);
    const readFrom = Date.now() - FILE_CLOCK_LAG_MS;
    const bundle = await localBundle(this.#program, progress, inspect);
    this.#watch(
      bundle.sources.filter((path) => !/[\\/]node_modules[\\/]/.test(path)),
      readFrom,
    );
    return { ...bundle, env: { ...bundle.env, ...env } };
  }

  /** As on Lambda, an executable runs in its own folder, unless it is to load a handler from the project. */
  async #commandCode(variables: Variables): Promise<Code> {
    const {
      command = "",
      settings: { handler },
      progress,
    } = this.#options;
    const env: Variables = { ...variables, ...(handler && { _HANDLER: handler }) };
    const file = existsSync(command) ? resolve(command) : undefined;
    this.#watch([file]);
    const shell = process.platform === "win32" ? ["cmd", "/c"] : ["sh", "-c"];
    const cwd = file && !env._HANDLER ? dirname(file) : ".";
    return {
      command: [...shell, file ? (await commandFor(file, progress)).map(quote).join(" ") : command],
      cwd,
      env,
      [Symbol.dispose]() {},
    };
  }

  /** A file that has changed since `readFrom` starts out stale: the build may have read it before that. */
  #watch(paths: readonly (string | undefined)[], readFrom = Number.POSITIVE_INFINITY): void {
    for (const path of paths) {
      if (!path || this.#stamps.has(path)) continue;
      const stamp = stampOf(path);
      this.#stamps.set(path, attempt(() => statSync(path).ctimeMs, 0) < readFrom ? stamp : "");
    }
  }
}

function stampOf(path: string): string {
  const stats = attempt(() => statSync(path), undefined);
  return `${stats?.ino} ${stats?.ctimeMs} ${stats?.size}`;
}
