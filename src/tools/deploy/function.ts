// Creates a function, or changes only what differs, in an order that keeps it serving.

import { CreateFunctionCommand, UpdateFunctionCodeCommand } from "@aws-sdk/client-lambda";
import { ifExists } from "./aws.js";
import { buildCode, type Code } from "./code.js";
import { planSettings, snapStartSetting } from "./configuration.js";
import { type Current, change, failureOf, settled } from "./function-state.js";
import { planUrl } from "./function-url.js";
import type { Deployment, Step } from "./plan.js";
import { planRelease } from "./release.js";
import { planRole } from "./role.js";
import { checkVariables } from "./variables.js";

interface Changes {
  /** Uploads, which can take minutes and change nothing yet. */
  readonly staging: Step[];
  readonly steps: Step[];
}

export async function planFunction(deployment: Deployment): Promise<Step[]> {
  const { wanted, lookUp, found } = deployment;
  checkVariables(wanted.env);
  const current = await lookUp(() => ifExists(settled(deployment)));
  found.arn = current?.FunctionArn;
  deployment.secrets.push(...Object.values(current?.Environment?.Variables ?? {}));
  const role = await planRole(deployment, current?.Role);
  const code = await buildCode(deployment, current);
  const { staging, steps } = current
    ? planUpdate(deployment, code, current)
    : planCreation(deployment, code, role.length > 0);
  const { publish, move } = await planRelease(deployment, code.upload.sha256, current, steps.length > 0);
  const url = await planUrl(deployment, current !== undefined);
  // The URL changes next to the step that its callers notice.
  const live = wanted.alias
    ? [...steps, ...publish, ...asOne(url.before, move)]
    : [...url.before, ...steps, ...publish];
  return [...role, ...(code.layer?.steps ?? []), ...staging, ...live, ...url.after];
}

/** $LATEST has the new code by now, so nothing else would take back a URL's change if the alias stays. */
function asOne(before: readonly Step[], [move]: readonly Step[]): readonly Step[] {
  const streaming = before.find(({ undo }) => undo);
  if (!move || !streaming) return move ? [...before, move] : before;
  const run = async (): Promise<void> => {
    try {
      await streaming.run();
      await move.run();
    } catch (error) {
      if (!(await move.tookEffect?.())) await streaming.undo?.();
      throw error;
    }
  };
  const description = `${streaming.description}. ${move.description}`;
  return [...before.filter((step) => step !== streaming), { ...move, description, run }];
}

function planCreation(
  deployment: Deployment,
  { upload, architecture, runtime, layer }: Code,
  roleIsNew: boolean,
): Changes {
  const { wanted, lambda, found } = deployment;
  const { name, defaults, memory = defaults.memory, timeout = defaults.timeout, env, snapStart } = wanted;
  const variables = Object.keys(env);
  const facts = [
    runtime.Runtime ?? "an image",
    architecture,
    `${memory} MB`,
    `${timeout} s`,
    `${upload.size} of code`,
    ...variables,
  ];
  const create = async (): Promise<void> => {
    const input = {
      FunctionName: name,
      ...runtime,
      PackageType: runtime.Runtime ? undefined : ("Image" as const),
      Architectures: [architecture],
      Role: found.roleArn,
      MemorySize: memory,
      Timeout: timeout,
      Environment: variables.length > 0 ? { Variables: env } : undefined,
      Layers: layer?.arn ? [layer.arn] : undefined,
      SnapStart: snapStartSetting(snapStart || undefined),
    };
    found.arn = (await upload.send((Code) => lambda.send(new CreateFunctionCommand({ ...input, Code })))).FunctionArn;
  };
  const step: Step = {
    description: `Create the function ${name} (${facts.join(", ")})`,
    run: () => change(deployment, create),
    tookEffect: () => hasCode(deployment, upload.sha256),
  };
  // Lambda refuses a new role for some seconds, and each try would send the zip again.
  return { staging: upload.steps(roleIsNew), steps: [step] };
}

function planUpdate(deployment: Deployment, code: Code, current: Current): Changes {
  const { wanted, lambda, progress } = deployment;
  const { upload, architecture } = code;
  const { before, after, hasGap } = planSettings(deployment, code, current);
  const keepsArchitecture = (current.Architectures?.[0] ?? "x86_64") === architecture;
  // After a failed update, the hash may be that of code that never ran.
  if (current.CodeSha256 === upload.sha256 && keepsArchitecture && !failureOf(current))
    return { staging: [], steps: [...before, ...after] };

  if (hasGap && !wanted.alias)
    progress.warn(
      `${wanted.name} changes its runtime, and may fail for the seconds between two updates. Serve live traffic from an --alias`,
    );
  const input = { FunctionName: wanted.name, Architectures: [architecture], SourceKMSKeyArn: current.SourceKMSKeyArn };
  const replace: Step = {
    description: `Update the code of ${wanted.name} (${architecture}, ${upload.size})`,
    run: () =>
      change(deployment, () =>
        upload.send((source) => lambda.send(new UpdateFunctionCodeCommand({ ...input, ...source }))),
      ),
    tookEffect: () => hasCode(deployment, upload.sha256),
  };
  return { staging: upload.steps(hasGap), steps: [...before, replace, ...after] };
}

async function hasCode(deployment: Deployment, sha256: string): Promise<boolean> {
  const now = await ifExists(settled(deployment));
  return now?.CodeSha256 === sha256 && !failureOf(now);
}
