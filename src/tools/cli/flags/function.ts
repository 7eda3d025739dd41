// The flags that configure a function, locally or on Lambda.

import type { Command } from "commander";
import { addVariable } from "../../project/variables.js";

export const DEFAULT_TIMEOUT_S = 30;
export const DEFAULT_MEMORY_MB = 512;

export function addFunctionFlags(command: Command): Command {
  return command
    .option("--region <name>", "the AWS region (default: that of your AWS profile)")
    .option("--profile <name>", "the AWS profile (default: AWS_PROFILE)", useProfile)
    .option("--timeout <seconds>", `the time limit of an invocation (default: ${DEFAULT_TIMEOUT_S})`, Number)
    .option("--memory <MB>", `the memory size (default: ${DEFAULT_MEMORY_MB})`, Number)
    .option("--env <NAME=value>", "set an environment variable (repeatable)", addVariable)
    .option("--env-file <path>", "set the variables of a file of NAME=value lines");
}

/** Every AWS client reads the variable, a local function's included. */
function useProfile(name: string): string {
  process.env.AWS_PROFILE = name;
  return name;
}
