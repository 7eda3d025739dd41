import { RUNTIME_BUN } from "../src/runtime/code-file.js";

/** Makes the task root the working directory, where Bun looks for external packages. */
export function enterTaskRoot(): string {
  const program = takeCodeFileArgument() ?? process.execPath;
  const beside = program.slice(0, program.lastIndexOf("/") + 1);
  // An emulator may name a folder that it never made.
  [process.env.LAMBDA_TASK_ROOT, beside].some((folder) => folder && enter(folder));
  return process.cwd();
}

function enter(folder: string): boolean {
  try {
    if (folder !== process.cwd()) process.chdir(folder);
    return true;
  } catch {
    return false;
  }
}

/** The shared Bun starts as `bun CODE_FILE`, or in a runtime as `bun CODE_FILE HANDLER`. Without those, argv is as in a single executable. */
function takeCodeFileArgument(): string | undefined {
  const [path, handler] = BUNSTRAP_SHARED ? process.argv.splice(2, process.execPath === RUNTIME_BUN ? 2 : 1) : [];
  if (handler) process.env._HANDLER = handler;
  return path;
}
