// How an ES module sees a CommonJS one. As on Node, a small ES module stands between them: it loads the
// other when its turn comes, and exports the names that a lexer finds in it.

import { init, parse } from "cjs-module-lexer";
import { attempt } from "../../../runtime/errors.js";
import { readSource } from "../dependencies/module-facts.js";
import type { ShippedModule } from "../dependencies/shipped-modules.js";

export interface Facade {
  /** The CommonJS module's path in the task root. */
  readonly target: string;
  /** What importers ask for. Bun gives them such a name even where Node's lexer cannot see it. */
  readonly askedFor: Set<string>;
  /** For TypeScript, whose `import x from` means the `default` property of what was compiled from an ES module. */
  readonly unwrapsDefault: boolean;
}

export async function facadeText(
  { target, askedFor, unwrapsDefault }: Facade,
  modules: ReadonlyMap<string, ShippedModule>,
): Promise<string> {
  await init();
  const names = [...namesOf(target, modules).union(askedFor)].filter(
    (name) => name !== "default" && name.isWellFormed(),
  );
  const variables = names.map((_, index) => `$${index}`);
  return `const all = bunstrapTask.load(${JSON.stringify(target)});
    const [${variables}] = bunstrapTask.pick(all, ${JSON.stringify(names)});
    export { ${names.map((name, index) => `${variables[index]} as ${JSON.stringify(name)}`)} };
    export default ${unwrapsDefault ? "all?.__esModule ? all.default : all" : "all"};`;
}

function namesOf(target: string, modules: ReadonlyMap<string, ShippedModule>): Set<string> {
  const names = new Set<string>();
  // A Set's iterator visits what is added on the way.
  const passedOn = new Set([target]);
  for (const name of passedOn) {
    const module = modules.get(name);
    if (!module || module.isEsModule) continue;
    const { exports, reexports } = attempt(() => parse(readSource(module.source)), { exports: [], reexports: [] });
    for (const exported of exports) names.add(exported);
    for (const link of module.links) if (link.target && reexports.includes(link.specifier)) passedOn.add(link.target);
  }
  return names;
}
