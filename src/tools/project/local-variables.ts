// The variables of a function that runs on this machine.

import type { Variables } from "../../env/environment.js";
import { readEnvFile, type VariableValues } from "./env-file.js";
import type { Settings } from "./settings.js";

/** The shell's variables bring AWS credentials along, but must not pose as Lambda's own, or lead to code that is not shipped. */
const LAMBDAS_OWN = /^(TZ$|NODE_PATH$|NODE_OPTIONS$|BUN_OPTIONS$|_X_AMZN_|AWS_LAMBDA_(?!LOG_(FORMAT|LEVEL)$))/;

export async function localVariables(settings: Settings, fromFlags: VariableValues | undefined): Promise<Variables> {
  const shell = Object.fromEntries(Object.entries(process.env).filter(([name]) => !LAMBDAS_OWN.test(name)));
  const own = { ...settings.env, ...readEnvFile(settings.envFile), ...fromFlags };
  const all = { ...shell, ...own };
  // Lambda sets both to one region. Here it is the one that `deploy` would choose.
  const region = regionIn(own) || settings.region || regionIn(shell) || (await profileRegion(all)) || "us-east-1";
  return { ...all, AWS_REGION: region, AWS_DEFAULT_REGION: region };
}

function regionIn(variables: Variables): string | undefined {
  return variables.AWS_REGION || variables.AWS_DEFAULT_REGION;
}

async function profileRegion({ AWS_PROFILE }: Variables): Promise<string | undefined> {
  const { loadSharedConfigFiles } = await import("@smithy/core/config");
  return (await loadSharedConfigFiles()).configFile[AWS_PROFILE || "default"]?.region;
}
