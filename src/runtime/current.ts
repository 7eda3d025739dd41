// Which invocation the running code belongs to.

import type { AsyncLocalStorage } from "node:async_hooks";
import type { Invocation } from "./invocation.js";

let latest: Invocation | undefined;
let storage: AsyncLocalStorage<Invocation | undefined> | undefined;

/** Only overlapping invocations need async tracking, so only they pay for it. */
export function trackOverlappingInvocations(): void {
  storage ??= new (process.getBuiltinModule("node:async_hooks").AsyncLocalStorage)();
}

export function runAs<T>(invocation: Invocation | undefined, work: () => T): T {
  if (storage) return storage.run(invocation, work);
  latest = invocation;
  if (invocation?.traceId) process.env._X_AMZN_TRACE_ID = invocation.traceId;
  else delete process.env._X_AMZN_TRACE_ID;
  return work();
}

export function currentInvocation(): Invocation | undefined {
  return storage ? storage.getStore() : latest;
}
