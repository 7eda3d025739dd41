import type { History } from "./history.js";

/** A function of the dev server. */
export interface ServedFunction {
  readonly key: string | undefined;
  /** What the page and the terminal call it. */
  readonly label: string;
  /** All that the Invoke API finds it by. */
  readonly names: readonly string[];
  /** The function, with its invocations shown on the page. */
  readonly history: History;
  functionUrl: string | undefined;
  /** Why its last build failed, if it did. */
  problem: string | undefined;
}
