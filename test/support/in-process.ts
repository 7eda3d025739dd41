// Runs the command line in the test's own process, which spares it the start, and the loading of the AWS SDK.

import { spyOn } from "bun:test";
import { runCommand } from "../../src/tools/cli/program.js";
import { STOP_SIGNALS } from "../../src/tools/cli/terminal.js";

let isBusy = false;

/** The working directory, the variables and the streams are the whole process's, so only one command can have them. */
export const canRunHere = () => !isBusy;

export async function runHere(args, { cwd, env = {}, stdin = "" }) {
  isBusy = true;
  using undo = new DisposableStack();
  undo.defer(() => {
    isBusy = false;
  });
  undo.adopt(process.cwd(), process.chdir);
  undo.adopt({ ...process.env }, setVariables);
  for (const signal of STOP_SIGNALS) undo.adopt(process.listeners(signal), (earlier) => keepOnly(signal, earlier));
  process.chdir(cwd);
  setVariables({ ...process.env, ...env });

  const printed = { stdout: [], stderr: [] };
  for (const [name, parts] of Object.entries(printed)) {
    undo.adopt(process[name].isTTY, (isTTY) => Object.assign(process[name], { isTTY }));
    process[name].isTTY = false;
    const write = (text, done) => parts.push(Buffer.from(text)) && (done?.() ?? true);
    undo.use(spyOn(process[name], "write").mockImplementation(write));
  }
  undo.adopt(process.stdin.isTTY, (isTTY) => Object.assign(process.stdin, { isTTY }));
  process.stdin.isTTY = false;
  undo.use(spyOn(Bun.stdin, "bytes").mockResolvedValue(Buffer.from(stdin)));

  undo.defer(() => {
    process.exitCode = 0;
  });
  const code = (await runCommand(args)) === "failed" ? 1 : Number(process.exitCode ?? 0);
  return { code, stdout: Buffer.concat(printed.stdout).toString(), stderr: Buffer.concat(printed.stderr).toString() };
}

function setVariables(variables) {
  for (const name of Object.keys(process.env)) if (variables[name] === undefined) delete process.env[name];
  for (const [name, value] of Object.entries(variables)) if (value !== undefined) process.env[name] = value;
}

function keepOnly(signal, listeners) {
  for (const listener of process.listeners(signal)) if (!listeners.includes(listener)) process.off(signal, listener);
}
