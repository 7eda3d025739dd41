// Hooks into the life of the execution environment, for every kind of handler.

export type Hook = () => unknown;

export interface Hooks {
  readonly shutdown: Hook[];
  readonly beforeSnapshot: Hook[];
  readonly afterRestore: Hook[];
  /** Work that a first call would otherwise pay for. Not public. */
  readonly rehearsals: Hook[];
  closed: boolean;
}

// On the global, because under the layer a function may bring its own copy of this module.
const KEY: unique symbol = Symbol.for("bunstrap.hooks");

export function hooks(): Hooks {
  const shared = globalThis as { [KEY]?: Hooks };
  shared[KEY] ??= { shutdown: [], beforeSnapshot: [], afterRestore: [], rehearsals: [], closed: false };
  return shared[KEY];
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
