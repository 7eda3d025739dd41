// A script is a CommonJS module as a function, with its text, its lines and its mode as they were.
// The bundler would make it strict. bootstrap/load-script.ts loads what this writes.

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";
import { attempt } from "../../../runtime/errors.js";
import { SCRIPTS_FOLDER, scriptFile } from "../executable/activate-scripts.js";
import type { ProgramOptions } from "../options.js";
import { applyEdits, type Edit, replace } from "../scan/edits.js";
import { factsAt, sourceAt } from "../scan/facts.js";
import { defineEdits } from "./defines.js";

export interface ScriptSource {
  readonly path: string;
  readonly edits: readonly Edit[];
  /** What stack traces call it. */
  readonly label: string;
  /** From each path that it requires to the path in the task root that Node would find. */
  readonly links?: Readonly<Record<string, string>>;
}

/**
 * Takes the place of the keyword `import`, with which the engine would look beside the embedded script.
 * It is as long, so that no column moves.
 */
const IMPORT = "$mport";

export class Scripts {
  readonly #files: (string | Buffer)[] = [];
  readonly #defines: ProgramOptions["define"];
  readonly #bytecodeMark: Buffer | undefined;

  /** With no `bytecodeMark`, a script is parsed when it loads. */
  constructor(defines?: ProgramOptions["define"], bytecodeMark?: Buffer) {
    this.#defines = defines;
    this.#bytecodeMark = bytecodeMark;
  }

  get isEmpty(): boolean {
    return this.#files.length === 0;
  }

  /** Returns its number. Undefined if it is no plain JavaScript, and so must be left to Bun. */
  add({ path, edits, label, links = {} }: ScriptSource): number | undefined {
    const [{ text: source }, { references, problem }] = [sourceAt(path), factsAt(path)];
    if (problem) return undefined;
    const imports = references.flatMap((it) => (it.to === "import" ? replace(it, IMPORT) : []));
    const body = applyEdits(source, [...edits, ...imports, ...defineEdits(source, this.#defines)]);
    const url = label.replace(/[\s"]/g, encodeURIComponent).replaceAll("'", "%27");
    const text = `(function(){arguments[2].exports=[${IMPORT}=>function(exports,require,module,__filename,__dirname){${body}\n},${JSON.stringify(links)}]})\n//# sourceURL=${url}`;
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
export async function bytecodeMark(): Promise<Buffer> {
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
