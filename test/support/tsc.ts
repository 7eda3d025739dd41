import { join } from "node:path";
import { folder, ROOT, run } from "./tools.js";

export const TSC = join(ROOT, "node_modules/typescript/bin/tsc");

/** What the compiler says about `files`, with the project's own settings. */
export async function typeErrors(files) {
  const compilerOptions = { types: [], allowJs: true };
  const project = folder({
    "tsconfig.json": JSON.stringify({
      extends: join(ROOT, "tsconfig.json"),
      compilerOptions,
      include: [],
      files: [...files, join(ROOT, "src/index.ts")],
    }),
  });
  const { stdout, stderr } = await run([process.execPath, TSC, "-p", project]);
  return stdout + stderr;
}
