// Hooks into the life of the execution environment, for every kind of handler.

import { sharedHooks } from "./shared-hooks.js";

export type Hook = () => unknown;

export interface Hooks {
  readonly shutdown: Hook[];
  readonly beforeSnapshot: Hook[];
  readonly afterRestore: Hook[];
  /** Work that a first call would otherwise pay for. Not public. */
  readonly rehearsals: Hook[];
  closed: boolean;
}

export function hooks(): Hooks {
  return sharedHooks(() => ({ shutdown: [], beforeSnapshot: [], afterRestore: [], rehearsals: [], closed: false }));
}

function register(name: string, list: Hook[], hook: Hook): void {
  if (typeof hook !== "function") throw new TypeError(`${name}() takes a function`);
  if (hooks().closed) throw new Error(`${name}() came too late: call it in init, or as the module loads`);
  list.push(hook);
}

/** Runs when Lambda retires the environment. All such hooks together have about 500 ms. */
export function onShutdown(hook: Hook): void {
  register("onShutdown", hooks().shutdown, hook);
}

/** Runs before SnapStart takes its snapshot. */
export function beforeSnapshot(hook: Hook): void {
  register("beforeSnapshot", hooks().beforeSnapshot, hook);
}

/** Runs after SnapStart restores a snapshot, before the first invocation. */
export function afterRestore(hook: Hook): void {
  register("afterRestore", hooks().afterRestore, hook);
}
