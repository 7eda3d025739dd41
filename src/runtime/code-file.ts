// A code file is a function's compiled program without Bun. Its first line makes Linux start the
// shared Bun with the file's path, and that Bun's stub maps it in place of the layer's own program.

export const SHARED_BUN = "/opt/bootstrap";
/** Where that Bun lies in a customer-managed runtime, which may have nothing in /opt. */
export const RUNTIME_BUN = "/var/runtime/bootstrap";

/** Offsets. The id, the size and the page groups are 64-bit words; the name is a line of text. */
export const CODE_FILE = { bunName: 32, bunId: 96, size: 104, groups: 112, payload: 4096 } as const;

/** A program that several functions share serves the export that follows this in a function's handler setting. */
export const HANDLER_PREFIX = "bootstrap:";
/** Or it reads the export's name from this embedded folder. */
export const STAMP = "~stamp";

/** Native code lies in this file, beside a code file that has no program and ends in this name. */
export const NATIVE_PROGRAM = "bootstrap.aot";

export function nativeCodeFile(bunVersion: string, architecture: string): string {
  return `${`#!${SHARED_BUN}\n`.padEnd(CODE_FILE.bunName)}${bunVersion} for ${architecture}\n${NATIVE_PROGRAM}`;
}

/** Why the stub did not map `path`. */
export async function whyNotMapped(path: string): Promise<string> {
  const file = Bun.file(path);
  const bytes = await file
    .slice(0, CODE_FILE.payload)
    .arrayBuffer()
    .catch(() => undefined);
  if (!bytes) return `The function's code, ${path}, is missing or unreadable. Build and deploy it again`;
  const head = Buffer.from(bytes);
  const firstLine = `#!${SHARED_BUN}\n`;
  if (!firstLine.startsWith(head.toString("latin1", 0, firstLine.length)))
    return `${path} is not a function's compiled code. Build it with --package=shared`;
  const isWhole =
    head.length === CODE_FILE.payload
      ? Number(head.readBigUInt64LE(CODE_FILE.size)) === file.size
      : head.includes(NATIVE_PROGRAM);
  if (!isWhole) return `The function's code, ${path}, is cut off or damaged. Build and deploy it again`;
  const [wanted] = head.toString("latin1", CODE_FILE.bunName, CODE_FILE.bunId).split("\n");
  const own = `${Bun.version} for ${process.arch}`;
  return `The function was compiled with Bun ${wanted}, and this is another build: Bun ${own}. Use the layer.zip, or the alias of the runtime, that its build named`;
}
