// Creates a function, or changes only what differs, in an order that keeps it serving.

import { CreateFunctionCommand, type FunctionCode, TagResourceCommand } from "@aws-sdk/client-lambda";
import { ifExists } from "./aws.js";
import { buildCode, type Code } from "./code.js";
import { snapStartSetting } from "./configuration.js";
import type { Deployment, Step } from "./deployment.js";
import { applyAndWait, type Current, settled } from "./function-state.js";
import { planUrl } from "./function-url.js";
import { hasOurTag, OUR_TAGS, stackOf } from "./ownership.js";
import { planPruning } from "./prune.js";
import { planRelease } from "./release.js";
import { planRole } from "./role.js";
import { warnOfLeftovers, warnOfTakeover } from "./surprises.js";
import { type CodePlan, hasCode, planUpdate } from "./update.js";
import { checkVariables } from "./variables.js";

export async function planFunction(deployment: Deployment): Promise<Step[]> {
  const { wanted, lookUp, found } = deployment;
  checkVariables(wanted.env);
  const current = await lookUp(() => ifExists(settled(deployment)));
  found.arn = current?.FunctionArn;
  deployment.secrets.push(...Object.values(current?.Environment?.Variables ?? {}));
  const role = await planRole(deployment, current?.Role);
  const code = await buildCode(deployment, current);
  const { staging, steps, replacesCode } = current
    ? planUpdate(deployment, code, current)
    : planCreation(deployment, code, role.length > 0);
  if (current) warnOfLeftovers(deployment, code.host, current);
  if (current && steps.length > 0) warnOfTakeover(deployment, code.host, current, replacesCode);
  const { keep, publish, move } = await planRelease(deployment, code.upload.sha256, current, steps.length > 0);
  const url = await planUrl(deployment, current !== undefined);
  // The URL changes next to the step that its callers notice.
  const live = wanted.alias
    ? [...keep, ...steps, ...publish, ...asOne(url.before, move)]
    : [...url.before, ...steps, ...publish];
  const needsTag = current && replacesCode && !hasOurTag(current) && !stackOf(current) && !current.tagsError;
  const tidying = [
    ...(needsTag ? [tagStep(deployment, current)] : []),
    ...(await planPruning(deployment, current, publish.length > 0)),
  ];
  return [...role, ...code.host.steps, ...staging, ...live, ...url.after, ...tidying];
}

/**
 * Joins a change of the URL's invoke mode with the move of the alias. If the move fails, the alias's old
 * code must get its old mode back, and `runSteps` undoes nothing once $LATEST has the new code.
 */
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

function planCreation(deployment: Deployment, { upload, architecture, host }: Code, roleIsNew: boolean): CodePlan {
  const { wanted, lambda, found, progress } = deployment;
  const { name, defaults, memory = defaults.memory, timeout = defaults.timeout, env, snapStart } = wanted;
  const variables = Object.keys(env);
  const facts = [
    host.settings().Runtime ?? "an image",
    architecture,
    `${memory} MB`,
    `${timeout} s`,
    `${upload.size} of code`,
    ...variables,
  ];
  const send = (Code: FunctionCode, Tags?: Record<string, string>): Promise<{ FunctionArn?: string | undefined }> => {
    const { layer, ...runtime } = host.settings();
    return lambda.send(
      new CreateFunctionCommand({
        ...{ FunctionName: name, Code, Tags, ...runtime },
        PackageType: host.kind === "image" ? "Image" : undefined,
        Architectures: [architecture],
        Role: found.roleArn,
        MemorySize: memory,
        Timeout: timeout,
        Environment: variables.length > 0 ? { Variables: env } : undefined,
        Layers: layer ? [layer] : undefined,
        SnapStart: snapStartSetting(snapStart || undefined),
      }),
    );
  };
  const sendTagged = (code: FunctionCode): ReturnType<typeof send> =>
    send(code, OUR_TAGS).catch((error: Error) => {
      if (!error.message.includes("lambda:TagResource")) throw error;
      progress.warn(cannotTag(name));
      return send(code);
    });
  const create = async (): Promise<void> => {
    found.arn = (await upload.send(sendTagged)).FunctionArn;
  };
  const step: Step = {
    description: `Create the function ${name} (${facts.join(", ")})`,
    run: () => applyAndWait(deployment, create),
    tookEffect: () => hasCode(deployment, upload.sha256),
  };
  // Lambda refuses a new role for some seconds, and each try would send the zip again.
  return { staging: upload.steps(roleIsNew), steps: [step], replacesCode: false };
}

/** So that `deploy` and `delete` know it for ours from now on. That is not worth failing a deploy for. */
function tagStep({ lambda, wanted, progress }: Deployment, { FunctionArn: Resource }: Current): Step {
  const run = (): Promise<unknown> =>
    lambda
      .send(new TagResourceCommand({ Resource, Tags: OUR_TAGS }))
      .catch(() => progress.warn(cannotTag(wanted.name)));
  return { description: `Tag ${wanted.name} as deployed by bunstrap`, run };
}

const cannotTag = (name: string): string =>
  `Could not tag ${name} as deployed by bunstrap. That needs lambda:TagResource`;
