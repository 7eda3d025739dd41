// An executable: Bun, with the program as bytecode.

import { join } from "node:path";
import type { BuildConfig } from "bun";
import { NATIVE_BUN } from "../bun-release.js";
import type { CompilerInput } from "../compiler/run-compiler.js";
import { profiledBuns } from "../executable/profile.js";
import { architectureOf, type Target, usesSharedBun } from "../options.js";
import { type BackEnd, emitBundle } from "./back-end.js";

export function bytecodeBackEnd(target: Target, input: CompilerInput): BackEnd {
  // That needs a Bun whose executables we know.
  const compilesScripts = profiledBuns().includes(Bun.version);
  // Without native code, the trim takes only command-line tools. A Bun that functions share stays whole.
  const isTrimmed = Bun.semver.order(Bun.version, NATIVE_BUN) >= 0 && !usesSharedBun(input.options);
  return {
    ...{ platform: architectureOf(target), runtime: "bun", codeFolder: "/$bunfs/root", parentFolder: ".." },
    async emit(program) {
      const [, scripts] = await emitBundle(program, {
        compilesShipped: true,
        compilesScripts,
        config: (scripts) =>
          executableConfig(input, {
            ...(!scripts.isEmpty && { assets: [scripts.writeInto(input.scratch)] }),
            ...(isTrimmed && { trim: { allow: program.switches.BUNSTRAP_RUNS_BUN ? ["run"] : [] } }),
          }),
      });
      return { code: "bootstrap", hasScripts: compilesScripts && !scripts.isEmpty };
    },
  };
}

export function executableConfig(
  { options, target, scratch, executablePath }: CompilerInput,
  more: object = {},
): Partial<BuildConfig> {
  return {
    bytecode: true,
    compile: {
      target: target as Bun.Build.CompileTarget,
      outfile: join(scratch, "bootstrap"),
      executablePath,
      ...more,
      // Code that runs once never repays the JIT. The runtime relaxes this after init.
      jitPolicy: 32,
      execArgv: ["--no-install"],
      autoloadDotenv: false,
      autoloadBunfig: false,
      // Needed to resolve the packages and path aliases of code that is loaded from disk.
      autoloadPackageJson: true,
      autoloadTsconfig: !options.entry,
    },
  };
}
