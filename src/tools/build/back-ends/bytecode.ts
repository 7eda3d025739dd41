// An executable: Bun, with the program as bytecode.

import { join } from "node:path";
import type { CompilerInput } from "../compiler/run-compiler.js";
import { profiledBuns } from "../executable/profile.js";
import { architectureOf, type Target } from "../options.js";
import type { BackEnd } from "./back-end.js";

export function bytecodeBackEnd(target: Target, { options, scratch, executablePath }: CompilerInput): BackEnd {
  return {
    platform: architectureOf(target),
    runtime: "bun",
    compilesShipped: true,
    // That needs a Bun whose executables we know.
    compilesScripts: profiledBuns().includes(Bun.version),
    codeFolder: "/$bunfs/root",
    parentFolder: "..",
    async emit(bundle, scripts) {
      await bundle({
        bytecode: true,
        compile: {
          target: target as Bun.Build.CompileTarget,
          outfile: join(scratch, "bootstrap"),
          executablePath,
          ...(!scripts.isEmpty && { assets: [scripts.writeInto(scratch)] }),
          // Code that runs once never repays the JIT. The program goes back to normal after init.
          jitPolicy: 32,
          execArgv: ["--no-install"],
          autoloadDotenv: false,
          autoloadBunfig: false,
          // Needed to resolve the packages and path aliases of code that is loaded from disk.
          autoloadPackageJson: true,
          autoloadTsconfig: !options.entry,
        },
      });
      return { code: "bootstrap" };
    },
  };
}
