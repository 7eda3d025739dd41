// On the global, because under the layer a function may bring its own copy of the runtime's modules.

const KEY: unique symbol = Symbol.for("bunstrap.hooks");

export function sharedHooks<T>(create: () => T): T {
  const shared = globalThis as { [KEY]?: T };
  shared[KEY] ??= create();
  return shared[KEY];
}
