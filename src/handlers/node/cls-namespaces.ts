// cls-hooked follows a request by `async_hooks.createHook`, which does nothing on Bun. It lists each of its
// namespaces in `process.namespaces`, so there we can give one an AsyncLocalStorage in place of that hook.

interface Namespace {
  enter(context: object): void;
  exit(context: object): void;
  runPromise?(work: unknown): unknown;
}

interface Frame {
  readonly context: object | null;
  readonly outer?: Frame | undefined;
}

export function carryClsNamespaces(): void {
  const watched = (namespaces: object): object =>
    new Proxy(namespaces, {
      set(target, name, namespace: Namespace | null): boolean {
        if (typeof namespace?.enter === "function") carry(namespace);
        return Reflect.set(target, name, namespace);
      },
    });
  let current: object | undefined;
  Object.defineProperty(process, "namespaces", {
    configurable: true,
    get: () => current,
    set(namespaces: object | undefined) {
      if (namespaces !== current) current = namespaces && watched(namespaces);
    },
  });
}

function carry(namespace: Namespace): void {
  const { AsyncLocalStorage } = process.getBuiltinModule("node:async_hooks");
  const storage = new AsyncLocalStorage<Frame | undefined>();
  // What is entered from outside any context holds everywhere until it is left. X-Ray does so as it loads.
  let everywhere: object[] = [];
  const current = (): Frame => storage.getStore() ?? { context: everywhere.at(-1) ?? null };
  Object.defineProperty(namespace, "active", { get: () => current().context, set() {} });

  namespace.enter = (context): void => {
    const outer = storage.getStore();
    if (!outer) everywhere.push(context);
    storage.enterWith({ context, outer });
  };
  namespace.exit = (context): void => {
    const frame = storage.getStore();
    if (frame?.context === context) storage.enterWith(frame.outer);
    if (!frame?.outer) everywhere = everywhere.filter((it) => it !== context);
  };
  const { runPromise } = namespace;
  // It leaves its context only when the promise settles, and its caller must not be in there meanwhile.
  if (runPromise)
    namespace.runPromise = (work): unknown => storage.run(current(), () => runPromise.call(namespace, work));
}
