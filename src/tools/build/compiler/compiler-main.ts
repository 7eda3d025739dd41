// The process that `runCompiler` starts.

import type { Progress } from "../options.js";
import { notedInputs, startNoting } from "../reuse/disk.js";
import { saveFacts } from "../scan/cache.js";
import { compileFunction, compileLayer } from "./compile-program.js";
import { type CompilerInput, type CompilerMessage, MESSAGE_MARK } from "./run-compiler.js";

const send = (message: CompilerMessage): void => console.log(`\n${MESSAGE_MARK}${JSON.stringify(message)}`);

const progress: Progress = {
  step: (text) => send({ say: "step", text }),
  warn: (text) => send({ say: "warn", text }),
};

const input: CompilerInput = await Bun.stdin.json();
const { entry, plugin = [] } = input.options;
if (entry && input.target !== "local" && plugin.length === 0) startNoting();
await (entry ? compileFunction(entry, input, progress) : compileLayer(input, progress)).then(
  (result) => {
    saveFacts();
    send({ result: { ...result, inputs: notedInputs(input.scratch) } });
  },
  (error: Error) => send({ problem: error.name === "UserError" ? error.message : (error.stack ?? error.message) }),
);
// A plugin may have left something running.
process.exit();
