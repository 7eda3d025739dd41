import type { Graph, Module } from "../graph/graph.js";
import type { Placement } from "../place/placement.js";
import type { Edit } from "../scan/edits.js";
import type { Links } from "./links.js";

/** What the graph has shown so far. */
export interface Plan {
  readonly graph: Graph;
  readonly placement: Placement;
  readonly links: Pick<Links, "routes" | "glue" | "entries" | "doors" | "addressOf">;
  /** Only for the last run. */
  readonly final?: {
    /** What the runtime must prepare for. */
    readonly switches: Readonly<Record<string, boolean>>;
    /** By path, the texts that take the place of some modules'. */
    readonly texts: ReadonlyMap<string, string>;
    /** What the back end changes in a bundled module. */
    readonly editsOf: (module: Module) => readonly Edit[];
    /** The text of the module that lists the shipped ones. */
    readonly table: string;
  };
}
