import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Scratch extends Disposable {
  readonly path: string;
}

/** An empty folder, which goes with all that is in it when it is disposed of. */
export function scratchFolder(purpose: string): Scratch {
  const path = realpathSync(mkdtempSync(join(tmpdir(), `bunstrap-${purpose}-`)));
  return { path, [Symbol.dispose]: () => rmSync(path, { recursive: true, force: true }) };
}
