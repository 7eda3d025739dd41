// Tells the user which packages stayed out of the bundle and why, and what weighs most.

import { statSync } from "node:fs";
import { megabytes } from "../../size.js";
import type { Draft } from "./draft.js";
import { packageFolder, packageName } from "./installed.js";
import type { Shipping } from "./shipping.js";
import type { TaskFiles } from "./task-files.js";

const SHOWN_REASONS = 6;
const SHOWN_WEIGHTS = 3;

export function summary(shipping: Shipping, draft: Draft, files: TaskFiles): string[] {
  const direct = new Set(draft.imports.filter(({ importer }) => !packageFolder(importer)).map(({ folder }) => folder));
  const reasons = [...shipping.reasons]
    .sort(
      ([a, first], [b, second]) => Number(direct.has(b)) - Number(direct.has(a)) || (first.name < second.name ? -1 : 1),
    )
    .slice(0, SHOWN_REASONS)
    .map(([, { name, reason }]) => `${name} (${reason})`);
  const more = shipping.graph.size - reasons.length;

  const weights = new Map<string, number>();
  const add = (path: string, bytes: number): void => {
    const name = packageName(path);
    if (name) weights.set(name, (weights.get(name) ?? 0) + bytes);
  };
  for (const [name, source] of files) add(`/${name}`, statSync(source).size);
  for (const [path, code] of draft.modules) add(path, code.length);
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
