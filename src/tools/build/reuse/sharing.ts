// Functions with one entry and the same options are one build.

import type { BuildOptions, HandlerSource, Sharing } from "../options.js";

/** What each of `all` has in common with others. `source` says how a shared program is told its export. */
export function sharingAmong(
  all: readonly BuildOptions[],
  source: HandlerSource,
): (it: BuildOptions) => Sharing | undefined {
  const keyOf = (it: BuildOptions): string =>
    JSON.stringify({ ...it, outdir: undefined, handler: canChooseHandler(it, source) || it.handler });
  const groups = [...Map.groupBy(all, keyOf)].filter(([, members]) => members.length > 1);
  const sharings = new Map(
    groups.map(([key, members]): [string, Sharing] => {
      const handlers = new Set(members.map(({ handler }) => handler));
      return [key, { handlerSource: handlers.size > 1 ? source : undefined, made: new Map() }];
    }),
  );
  return (it) => sharings.get(keyOf(it));
}

/** An image has no handler setting, and native code no place for a stamp. */
export function canChooseHandler(it: BuildOptions, source: HandlerSource): boolean {
  const hasWay = source === "setting" ? it.package !== "image" : !it.native;
  return hasWay && Boolean(it.handler) && !it.server && it.target !== "node";
}

/** One of each build first, so that all cores have work. */
export function inOrderOfWork<T>(items: readonly T[], sharingOf: (item: T) => Sharing | undefined): T[] {
  const leaders = [...Map.groupBy(items, (it) => sharingOf(it) ?? it).values()].map(([first]) => first as T);
  return [...new Set([...leaders, ...items])];
}

/** The first function to come to a step makes it for all. */
export function once<T>(sharing: Sharing | undefined, step: string, make: () => Promise<T>): Promise<T> {
  const made = (sharing?.made.get(step) as Promise<T> | undefined) ?? make();
  sharing?.made.set(step, made);
  return made;
}
