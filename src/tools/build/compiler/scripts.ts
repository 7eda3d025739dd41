// A script is a CommonJS module as a function, with its text, its lines and its mode as they were.
// The bundler would make it strict. bootstrap/load-script.ts loads what this writes.

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";
import { attempt } from "../../../runtime/errors.js";
import { SCRIPTS_FOLDER, scriptFile } from "../executable/activate-scripts.js";
import { profiledBuns } from "../executable/profile.js";
import type { ProgramOptions, Target } from "../options.js";
import { applyEdits, type Edit, isDynamicImport, nodesOf, replace } from "../syntax.js";
import { withDefines } from "./defines.js";

type Defines = ProgramOptions["define"];

export interface ScriptSource {
  readonly source: string;
  /** What stack traces call it. */
  readonly label: string;
  /** From each path that it requires to the path in the task root that Node would find. */
  readonly links?: Readonly<Record<string, string>>;
}

/** Takes the place of the keyword `import`, and is as long, so that no column moves. */
const IMPORT = "$mport";

export function scriptText({ source, label, links = {} }: ScriptSource, defines: Defines): string {
  const body = `function(exports,require,module,__filename,__dirname){${withOwnImport(withDefines(source, defines))}\n}`;
  const url = label.replace(/[\s"]/g, encodeURIComponent).replaceAll("'", "%27");
  return `(function(){arguments[2].exports=[${IMPORT}=>${body},${JSON.stringify(links)}]})\n//# sourceURL=${url}`;
}

/** The engine would look for the file beside the embedded script, and not beside the real module. */
function withOwnImport(source: string): string {
  if (!/\bimport\s*\(/.test(source)) return source;
  const edits = nodesOf(source, "script.cjs").flatMap(([node]): Edit[] =>
    isDynamicImport(node) ? [replace(node.callee, IMPORT)] : [],
  );
  return applyEdits(source, edits);
}

export class Scripts {
  /** Bytecode needs a Bun whose executables we know. Otherwise a script is parsed when it loads. */
  readonly haveBytecode: boolean;
  readonly #files: (string | Buffer)[] = [];
  readonly #defines: Defines;
  readonly #bytecodeMark: Buffer | undefined;

  private constructor(defines: Defines, bytecodeMark: Buffer | undefined) {
    this.haveBytecode = bytecodeMark !== undefined;
    this.#defines = defines;
    this.#bytecodeMark = bytecodeMark;
  }

  static async for(target: Target | undefined, defines: Defines): Promise<Scripts> {
    const takesBytecode = target !== undefined && target !== "node" && profiledBuns().includes(Bun.version);
    return new Scripts(defines, takesBytecode ? await bytecodeMark() : undefined);
  }

  get isEmpty(): boolean {
    return this.#files.length === 0;
  }

  /** Returns its number. Undefined if it is no plain JavaScript, and so must be left to Bun. */
  add(given: ScriptSource): number | undefined {
    const text = scriptText(given, this.#defines);
    const parsed = attempt(() => new Script(text), undefined);
    if (!parsed) return undefined;
    return this.#files.push(this.#bytecodeMark ? scriptFile(text, bytecodeOf(parsed, this.#bytecodeMark)) : text) - 1;
  }

  /** Returns the folder that it made. */
  writeInto(parent: string): string {
    const folder = join(parent, SCRIPTS_FOLDER);
    mkdirSync(folder, { recursive: true });
    // Bun embeds them by the order of their names, and this keeps those that load together near each other.
    for (const [index, file] of this.#files.entries())
      writeFileSync(join(folder, String(index).padStart(5, "0")), file);
    return folder;
  }
}

/** What this Bun's bytecode starts with. */
async function bytecodeMark(): Promise<Buffer> {
  const { outputs } = await Bun.build({
    entrypoints: ["/a.js"],
    files: { "/a.js": "" },
    target: "bun",
    format: "cjs",
    bytecode: true,
  });
  const bytecode = outputs.find(({ kind }) => kind === "bytecode") as Blob;
  return Buffer.from(await bytecode.arrayBuffer(), 0, 4);
}

/** Some Buns put a checksum first, which their loader of executables does not expect. */
function bytecodeOf(script: Script, mark: Buffer): Buffer {
  const data = script.createCachedData();
  return data.subarray(data.indexOf(mark));
}
