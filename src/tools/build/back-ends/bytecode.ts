// An executable: Bun, with the program as bytecode.

import { join } from "node:path";
import type { BuildConfig } from "bun";
import { STAMP } from "../../../runtime/code-file.js";
import { isTrimmed } from "../bun-release.js";
import type { CompilerInput } from "../compiler/run-compiler.js";
import { profiledBuns } from "../executable/profile.js";
import { BLANK_STAMP } from "../executable/stamp.js";
import { architectureOf, type Target } from "../options.js";
import { type BackEnd, emitBundle } from "./back-end.js";

export function bytecodeBackEnd(target: Target, input: CompilerInput): BackEnd {
  // That needs a Bun whose executables we know.
  const compilesScripts = profiledBuns().includes(Bun.version);
  return {
    ...{ platform: architectureOf(target), runtime: "bun", codeFolder: "/$bunfs/root", parentFolder: ".." },
    async emit(program) {
      const stamps = input.options.handlerSource === "stamp" ? [join(input.scratch, STAMP)] : [];
      for (const folder of stamps) await Bun.write(join(folder, "handler"), BLANK_STAMP);
      const [, scripts] = await emitBundle(program, {
        compilesShipped: true,
        compilesScripts,
        config: (scripts) =>
          executableConfig(input, {
            assets: [...(scripts.isEmpty ? [] : [scripts.writeInto(input.scratch)]), ...stamps],
            ...(isTrimmed(input.options) && { trim: { allow: program.switches.BUNSTRAP_RUNS_BUN ? ["run"] : [] } }),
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
