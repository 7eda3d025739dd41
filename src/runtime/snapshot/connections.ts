// A connection in a snapshot is dead in every clone, and nothing tells the clone so: a request on
// it would hang. So until the restore, HTTP clients keep no connection for later.

/** Returns a function that lets them keep connections again. */
export function keepNoConnections(): () => void {
  let isBeforeRestore = true;

  // User code may keep a reference to it, so the wrapper stays.
  globalThis.fetch = new Proxy(fetch, {
    apply: (target, self, [input, init]): unknown =>
      Reflect.apply(target, self, [input, isBeforeRestore ? { ...init, keepalive: false } : init]),
  });

  // The agent of node:https, and those of the AWS SDK, inherit this.
  const { prototype } = process.getBuiltinModule("node:http").Agent;
  prototype.keepSocketAlive = new Proxy(prototype.keepSocketAlive, {
    apply: (target, self, args): unknown => !isBeforeRestore && Reflect.apply(target, self, args),
  });

  return () => {
    isBeforeRestore = false;
  };
}
