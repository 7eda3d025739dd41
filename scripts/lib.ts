// bun run lib [folder]: writes lib/, which holds the code that runs on Node, and the public types.

import { chmodSync, readFileSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { $ } from "bun";
import manifest from "../package.json" with { type: "json" };
import { PACKAGE_ROOT } from "../src/tools/package-root.js";
import { writeLibraryForNode } from "./lib-for-node.js";

const lib = resolve(process.argv[2] ?? join(PACKAGE_ROOT, "lib"));
const all = join(PACKAGE_ROOT, ".cache/types");
const tsc = (project: string, outDir: string): Promise<unknown> =>
  $`${process.execPath} node_modules/typescript/bin/tsc -p ${project} --outDir ${outDir}`.cwd(PACKAGE_ROOT);

// A folder that was named is not ours to empty.
if (!process.argv[2]) rmSync(lib, { recursive: true, force: true });
await tsc("tsconfig.lib.json", lib);
chmodSync(join(lib, "tools/cli/launcher.cjs"), 0o755);
await writeLibraryForNode(join(lib, "node"));
await tsc("tsconfig.types.json", all);

// Only the declarations that an export leads to. A Set's iterator visits what is added on the way.
const wanted = new Set(
  Object.values(manifest.exports).flatMap((to) => (typeof to === "string" ? [] : [to.types.replace("./lib/", "")])),
);
for (const name of wanted) {
  const text = readFileSync(join(all, name), "utf8");
  await Bun.write(join(lib, name), text);
  for (const [, path] of text.matchAll(/"(\.[^"]+)\.js"/g)) wanted.add(join(dirname(name), `${path}.d.ts`));
}
