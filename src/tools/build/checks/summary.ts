// Tells the user which packages stayed out of the bundle and why, and what weighs most.

import { megabytes } from "../../size.js";
import type { Graph } from "../graph/graph.js";
import { packageName } from "../packages/installed.js";
import type { Placement } from "../place/placement.js";
import { statSync } from "../reuse/disk.js";

const SHOWN_REASONS = 6;
const SHOWN_WEIGHTS = 3;

export function summary(graph: Graph, placement: Placement, files: ReadonlyMap<string, string>): string[] {
  const direct = new Set(
    graph.live.flatMap((module) => (module.package ? [] : module.edges.map((edge) => edge.package?.folder))),
  );
  const reasons = [...placement.packages]
    .filter(([folder, { reason }]) => reason && graph.packages.has(folder))
    .sort(
      ([a, first], [b, second]) => Number(direct.has(b)) - Number(direct.has(a)) || (first.name < second.name ? -1 : 1),
    )
    .slice(0, SHOWN_REASONS)
    .map(([, { name, reason }]) => `${name} (${reason})`);
  const more = graph.packages.size - reasons.length;

  const weights = new Map<string, number>();
  const add = (path: string, bytes: number): void => {
    const name = packageName(path);
    if (name) weights.set(name, (weights.get(name) ?? 0) + bytes);
  };
  for (const [name, source] of files) add(`/${name}`, statSync(source).size);
  for (const { path, remains } of graph.live) add(path, remains?.code.length ?? 0);
  const heaviest = [...weights]
    .filter(([, bytes]) => bytes >= 2 ** 20 / 10)
    .sort(([, a], [, b]) => b - a)
    .slice(0, SHOWN_WEIGHTS)
    .map(([name, bytes]) => `${name} ${megabytes(bytes)}`);
  return [
    ...(reasons.length > 0
      ? [`Kept out of the bundle: ${reasons.join(", ")}${more > 0 ? `, and ${more} more with them` : ""}`]
      : []),
    ...(heaviest.length > 0 && (reasons.length > 0 || heaviest.length > 1)
      ? [`Heaviest packages: ${heaviest.join(", ")}`]
      : []),
  ];
}
