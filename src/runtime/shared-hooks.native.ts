// Native code has one copy of the runtime. And a computed key on the global would keep all of Bun from being trimmed.

let shared: unknown;

export function sharedHooks<T>(create: () => T): T {
  shared ??= create();
  return shared as T;
}
