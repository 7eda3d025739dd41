// The flags that several commands share. Most are settings too, under the same name.

import { type Command, Option } from "commander";
import { ACCOUNT, FUNCTION, PACKAGE, PROGRAM, SETTINGS, type Setting } from "../project/setting-table.js";
import { flagName } from "../project/settings.js";
import { UserError } from "../user-error.js";

export const append = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addSettings(command: Command, settings: Readonly<Record<string, Setting>>): Command {
  for (const [key, setting] of Object.entries(settings)) {
    const { value, helpOff } = setting;
    command.addOption(optionOf(key, setting));
    if (!value || helpOff) command.addOption(new Option(`--no-${flagName(key)}`, helpOff).hideHelp(!helpOff));
  }
  return command;
}

function optionOf(key: string, { schema, value = "", help }: Setting): Option {
  const flag = `--${flagName(key)}`;
  const isRepeatable = schema.type === "array" || schema.type === "object";
  const option = new Option(`${flag} ${value}`.trim(), isRepeatable ? `${help} (repeatable)` : help).hideHelp(!help);
  // The error must not quote the value, which may be a secret.
  const addPair = (pair: string, earlier: Record<string, string> = {}): Record<string, string> => {
    const [, name, text] = /^([^=\s]+)=(.*)$/s.exec(pair) ?? [];
    if (name === undefined || text === undefined)
      throw new UserError(`${flag} takes ${value.slice(1, -1)}, one for each`);
    return { ...earlier, [name]: text };
  };
  if (schema.enum) return option.choices(schema.enum.filter((it) => typeof it === "string"));
  if (schema.type === "number" || schema.type === "integer") return option.argParser(Number);
  if (schema.type === "array") return option.argParser(append);
  return schema.type === "object" ? option.argParser(addPair) : option;
}

/** Which functions are meant. */
export function addChoiceFlags(command: Command): Command {
  return command
    .option("--function <key>", "one of the project's functions (repeatable)", append)
    .option("--stage <name>", "one of the project's stages");
}

export function addAccountFlags(command: Command): Command {
  return addSettings(command, ACCOUNT).option("--profile <name>", "the AWS profile (default: AWS_PROFILE)", useProfile);
}

/** Every AWS client reads the variable, a local function's included. */
function useProfile(name: string): string {
  process.env.AWS_PROFILE = name;
  return name;
}

export function addFunctionFlags(command: Command): Command {
  return addSettings(addAccountFlags(command), FUNCTION);
}

export function addProgramFlags(command: Command): Command {
  return addSettings(addChoiceFlags(command).argument("[entry]", SETTINGS.entry.help), PROGRAM);
}

export function addBuildFlags(command: Command): Command {
  return addSettings(addProgramFlags(command), PACKAGE);
}

export function addLocalFlags(command: Command): Command {
  return addSettings(addFunctionFlags(addProgramFlags(command)), { command: SETTINGS.command }).option(
    "--inspect [port]",
    "let a debugger attach, and suspend the timeout (default port: 6499)",
    Number,
  );
}
