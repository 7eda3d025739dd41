// `awslambda.InvokeStore`: values that belong to one invocation. The AWS SDK and Powertools read it.

import type { AsyncLocalStorage } from "node:async_hooks";
import { currentInvocation } from "../../runtime/current.js";
import type { Invocation } from "../../runtime/invocation.js";

type Values = Record<string | symbol, unknown>;

const key = (name: string): symbol => Symbol.for(`_AWS_LAMBDA_${name}`);
const REQUEST_ID = key("REQUEST_ID");
const TRACE_ID = key("X_RAY_TRACE_ID");
const TENANT_ID = key("TENANT_ID");
const TRACEPARENT = key("TRACEPARENT");
const TRACESTATE = key("TRACESTATE");
const BAGGAGE = key("BAGGAGE");

// Both are filled on demand, so an invocation that never looks pays nothing.
const byInvocation = new WeakMap<Invocation, Values>();
let nested: AsyncLocalStorage<Values> | undefined;

function getContext(): Values | undefined {
  const invocation = currentInvocation();
  if (invocation && !byInvocation.has(invocation)) {
    const { requestId, traceId, tenantId } = invocation;
    byInvocation.set(invocation, { [REQUEST_ID]: requestId, [TRACE_ID]: traceId, [TENANT_ID]: tenantId });
  }
  return nested?.getStore() ?? (invocation && byInvocation.get(invocation));
}

/** What is set during init, as Powertools does. No invocation sees it. */
const outside: Values = {};

const get = (name: string | symbol): unknown => (getContext() ?? outside)[name];

export const InvokeStore = {
  getContext,
  get,
  hasContext: (): boolean => getContext() !== undefined,
  getRequestId: (): unknown => get(REQUEST_ID) ?? "-",
  getXRayTraceId: (): unknown => get(TRACE_ID),
  getTenantId: (): unknown => get(TENANT_ID),
  getTraceparent: (): unknown => get(TRACEPARENT),
  getTracestate: (): unknown => get(TRACESTATE),
  getBaggage: (): unknown => get(BAGGAGE),

  set(name: string | symbol, value: unknown): void {
    if ([REQUEST_ID, TRACE_ID, TENANT_ID, TRACEPARENT, TRACESTATE, BAGGAGE].includes(name as symbol)) {
      throw new Error(`${String(name)} is Lambda's, and cannot be set`);
    }
    (getContext() ?? outside)[name] = value;
  },

  run<T>(values: Values, work: () => T): T {
    nested ??= new (process.getBuiltinModule("node:async_hooks").AsyncLocalStorage)<Values>();
    return nested.run(values, work);
  },
};
