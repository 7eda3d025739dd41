import type { Service } from "../../runtime/service.js";

// A registered symbol, so that the layer can run a definition made by another copy of bunstrap.
export const INITIALIZE: unique symbol = Symbol.for("bunstrap.initialize");

/** What the `define…` functions return. Export it as `handler`, or as the default. */
export interface Definition<Event = unknown, Result = unknown> {
  [INITIALIZE](): Promise<Service>;
  /** Never set: it carries the types that `invoke` uses. */
  readonly "~types"?: { readonly event: Event; readonly result: Result };
}

export function isDefinition(value: unknown): value is Definition {
  return typeof (value as Definition | undefined)?.[INITIALIZE] === "function";
}
