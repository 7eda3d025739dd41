// `define` and `loader`, from bunfig.toml and then from the settings, which win.

import { existsSync } from "node:fs";
import { attempt } from "../../runtime/errors.js";
import { LOADERS, type ProgramOptions } from "../build/options.js";
import { UserError } from "../user-error.js";
import type { Settings } from "./settings.js";
import { readText } from "./text-file.js";

type Tables = Pick<ProgramOptions, "define" | "loader">;

const NAME = /^[A-Za-z_$][\w$]*(\.[A-Za-z_$][\w$]*)*$/;

export function definesAndLoaders(settings: Settings): Tables {
  const bunfig = readBunfig();
  const define = Object.entries({ ...bunfig.define, ...settings.define }).map(([name, code]) => [
    name,
    checkedCode(name, String(code)),
  ]);
  const loader = { ...bunfig.loader, ...settings.loader };
  for (const [extension, name] of Object.entries(loader)) {
    if (!/^\.[\w.-]+$/.test(extension))
      throw new UserError(`--loader takes an extension with its dot, as in .sql=text, and not ${extension}`);
    if (!LOADERS.includes(name))
      throw new UserError(`There is no loader "${name}". Choose one of: ${LOADERS.join(", ")}`);
  }
  return { define: Object.fromEntries(define), loader };
}

/** As in esbuild, it is JSON or a name. Bun would take anything else for a string. No error quotes it, as it may be a secret. */
function checkedCode(name: string, code: string): string {
  if (!NAME.test(name))
    throw new UserError(`--define takes a name such as VERSION or process.env.STAGE, and not ${name}`);
  if (/^'[^'\\]*'$/.test(code)) return JSON.stringify(code.slice(1, -1));
  if (NAME.test(code) || attempt(() => JSON.parse(code), undefined) !== undefined) return code;
  throw new UserError(
    `The code for ${name} must be JSON or a name. A string needs its quotes, as in --define ${name}='"text"'`,
  );
}

function readBunfig(): Tables {
  if (!existsSync("bunfig.toml")) return {};
  const text = readText("bunfig.toml");
  try {
    return Bun.TOML.parse(text);
  } catch (error) {
    throw new UserError(`bunfig.toml is not valid TOML: ${(error as Error).message}`);
  }
}
