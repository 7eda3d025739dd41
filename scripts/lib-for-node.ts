// The library for tests that run on Node, which loads no TypeScript from node_modules.

import { join } from "node:path";
import { PACKAGE_ROOT } from "../src/tools/package-root.js";

const ENTRIES = { index: "src/index.ts", testing: "src/testing/on-node.ts", secrets: "src/secrets/index.ts" };

/** Jest 29 runs each test in a realm that lacks the symbols of `using`. These are Node's own. */
const DISPOSAL =
  'Symbol.dispose ??= Symbol.for("nodejs.dispose"); Symbol.asyncDispose ??= Symbol.for("nodejs.asyncDispose");';

/** Each format is one bundle, so that its entries share their state, and a small file for each entry. */
export async function writeLibraryForNode(folder: string): Promise<void> {
  const entries = await Promise.all(
    Object.entries(ENTRIES).map(async ([name, path]) => ({
      name,
      path,
      exported: Object.keys(await import(join(PACKAGE_ROOT, path))),
    })),
  );
  const all = join(PACKAGE_ROOT, "all.ts");
  const files = {
    [all]: entries.map(({ path }) => `export * from ${JSON.stringify(join(PACKAGE_ROOT, path))};`).join("\n"),
  };
  const common = { files, target: "node", outdir: folder, define: { "process.getBuiltinModule": "require" } } as const;
  const minify = { whitespace: true, syntax: true, identifiers: false };
  // Jest cannot load TypeBox, which is only ES modules, so the CommonJS has its own copy.
  await Bun.build({ ...common, entrypoints: [all], format: "cjs", minify, naming: "all.cjs", banner: DISPOSAL });
  const banner =
    'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);';
  await Bun.build({
    ...common,
    entrypoints: [all],
    format: "esm",
    minify,
    naming: "all.mjs",
    packages: "external",
    banner: DISPOSAL + banner,
  });
  for (const { name, exported } of entries) {
    await Bun.write(join(folder, `${name}.mjs`), `export { ${exported.join(", ")} } from "./all.mjs";\n`);
    const lines = exported.map((it) => `exports.${it} = all.${it};\n`);
    await Bun.write(join(folder, `${name}.cjs`), `const all = require("./all.cjs");\n${lines.join("")}`);
  }
}
