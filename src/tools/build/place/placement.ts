// Where each module goes. The bundle is an optimization: a module is in it only if that cannot change what it does.

import type { Shipping } from "../graph/join.js";

/** What a later draft shows can only add to it. */
export interface Placement extends Shipping {
  /** The shipped packages, by folder. One that only comes with another has no reason. */
  readonly packages: ReadonlyMap<string, { readonly name: string; readonly reason?: string }>;
  /** Whether some package may load another whose name the user gives it. */
  readonly loadsByName: boolean;
  /** The other ES modules that are compiled alone, with the reason. The engine links them, and no file ships. */
  readonly compiled: ReadonlyMap<string, string>;
}

export const NOTHING_PLACED: Placement = { packages: new Map(), named: [], loadsByName: false, compiled: new Map() };
