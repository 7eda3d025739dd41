// The flags that several commands share. Most are settings too, under the same name.

import { Command, Option } from "commander";
import { PACKAGINGS, TARGETS, TRANSPORTS } from "../build/options.js";
import type { ProjectFlags } from "../project/functions.js";
import { DEFAULT_MEMORY_MB, DEFAULT_TIMEOUT_S } from "../project/settings.js";
import { UserError } from "../user-error.js";

export const append = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Collects flags of the form KEY=value. Its error must not quote the value. */
const addPair =
  (flag: string, form: string) =>
  (pair: string, earlier: Record<string, string> = {}): Record<string, string> => {
    const [, key, value] = /^([^=\s]+)=(.*)$/s.exec(pair) ?? [];
    if (key === undefined || value === undefined) throw new UserError(`${flag} takes ${form}, one for each`);
    return { ...earlier, [key]: value };
  };

/** Which functions are meant. */
export function addChoiceFlags(command: Command): Command {
  return command
    .option("--function <key>", "one of the project's functions (repeatable)", append)
    .option("--stage <name>", "one of the project's stages");
}

/** Where they are on AWS. */
export function addAccountFlags(command: Command): Command {
  return command
    .option("--name <name>", "the function's name (default: from the package's)")
    .option("--region <name>", "the AWS region (default: that of your AWS profile)")
    .option("--profile <name>", "the AWS profile (default: AWS_PROFILE)", useProfile);
}

/** Every AWS client reads the variable, a local function's included. */
function useProfile(name: string): string {
  process.env.AWS_PROFILE = name;
  return name;
}

/** How a function is configured, locally or on Lambda. */
export function addFunctionFlags(command: Command): Command {
  return addAccountFlags(command)
    .option("--timeout <seconds>", `the time limit of an invocation (default: ${DEFAULT_TIMEOUT_S})`, Number)
    .option("--memory <MB>", `the memory size (default: ${DEFAULT_MEMORY_MB})`, Number)
    .option("--env <NAME=value>", "set an environment variable (repeatable)", addPair("--env", "NAME=value"))
    .option("--env-file <path>", "set the variables of a file of NAME=value lines");
}

/** What code runs. */
export function addProgramFlags(command: Command): Command {
  return addChoiceFlags(command)
    .argument("[entry]", "the module that exports the handler (default: src/index.ts or index.ts)")
    .option("--handler <name>", "the export to serve (default: handler, else the default export)")
    .addOption(new Option("--transport <name>", "how to reach the Runtime API (default: fetch)").choices(TRANSPORTS))
    .option("--server", "the entry starts an HTTP server, in place of exporting a handler")
    .addOption(new Option("--no-server").hideHelp())
    .option("--stream", "stream a fetch handler's responses")
    .option("--no-stream", "buffer them")
    .option("--include <path>", "ship a file, folder or glob beside the code. FROM=TO says where (repeatable)", append)
    .option("--external <package>", "keep a package out of the bundle, or '*' for all (repeatable)", append)
    .option("--bundle <package>", "bundle a package that the build would keep out, or '*' for all (repeatable)", append)
    .option("--from-layer <package>", "leave a package to a layer's nodejs/node_modules (repeatable)", append)
    .option("--define <NAME=CODE>", "replace a name with a constant (repeatable)", addPair("--define", "NAME=CODE"))
    .option(
      "--loader <.EXT=LOADER>",
      "how to import a kind of file, as in .sql=text (repeatable)",
      addPair("--loader", ".EXT=LOADER"),
    )
    .option("--plugin <file>", "a module whose default export is a Bun or esbuild plugin (repeatable)", append)
    .option("--tsconfig <file>", "the tsconfig.json for all files (default: the nearest to each)")
    .option("--native", "compile to machine code, by Bun's experimental compiler")
    .addOption(new Option("--no-native").hideHelp())
    .option("--bun <version>", `the Bun that compiles and runs the function (default: ${Bun.version})`);
}

export function programFlagNames(): (keyof ProjectFlags)[] {
  return [
    ...new Set(addProgramFlags(new Command()).options.map((option) => option.attributeName() as keyof ProjectFlags)),
  ];
}

export function addBuildFlags(command: Command): Command {
  return addProgramFlags(command)
    .addOption(new Option("--target <name>", "what will run it (default: bun-linux-x64)").choices(TARGETS))
    .addOption(
      new Option(
        "--package <kind>",
        "where Bun goes: in the zip, a layer, a runtime of your account's, or an image (default: single)",
      ).choices(PACKAGINGS),
    )
    .option(
      "--base <image>",
      "the image to build on: a registry reference, or oci:FOLDER (default: AWS's provided:al2023)",
    )
    .option("--outdir <folder>", "where the files go (default: dist)")
    .option("--layer", "the runtime as a layer, with no function in it")
    .addOption(new Option("--pack").hideHelp())
    .option("--no-pack", "leave the executable's pages where Bun put them");
}

export function addLocalFlags(command: Command): Command {
  return addFunctionFlags(addProgramFlags(command))
    .option("--command <line>", "run this shell command as the runtime, in place of an entry")
    .option("--inspect [port]", "let a debugger attach, and suspend the timeout (default port: 6499)", Number);
}
