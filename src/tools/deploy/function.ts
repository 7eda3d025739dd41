// Creates a function, or changes only what differs, in an order that keeps it serving.

import { CreateFunctionCommand, type FunctionCode, TagResourceCommand } from "@aws-sdk/client-lambda";
import { ifExists } from "./aws.js";
import type { Goal } from "./changes.js";
import { buildCode, type Code } from "./code.js";
import type { Deployment, Loop, Step } from "./deployment.js";
import { applyAndWait, type Current, settled } from "./function-state.js";
import { planUrl } from "./function-url.js";
import { checkUpdate, checkVariables } from "./limits.js";
import { hasOurTag, OUR_TAGS, stackOf } from "./ownership.js";
import { planPruning } from "./prune.js";
import { planRelease } from "./release.js";
import { planRole } from "./role.js";
import { descriptionsOf } from "./run-steps.js";
import { type Settings, stateOf } from "./state.js";
import { warnOfLeftovers, warnOfTakeover } from "./surprises.js";
import { hasCode, Update } from "./update.js";

export async function planFunction(deployment: Deployment): Promise<(Step | Loop)[]> {
  const { wanted, lookUp, found } = deployment;
  checkVariables(wanted.env);
  const current = await lookUp(() => ifExists(settled(deployment)));
  found.arn = current?.FunctionArn;
  deployment.secrets.push(...Object.values(current?.Environment?.Variables ?? {}));
  const role = await planRole(deployment, current?.Role);
  const code = await buildCode(deployment, current);
  const { staging, main, replacesCode } = current
    ? planUpdate(deployment, code, current)
    : planCreation(deployment, code, role.length > 0);
  const changes = descriptionsOf([main]).length > 0;
  if (current) warnOfLeftovers(deployment, code.host, current);
  if (current && changes) warnOfTakeover(deployment, code.host, current, replacesCode);
  const { keep, publish, move } = await planRelease(deployment, code.upload.sha256, current, changes);
  const url = await planUrl(deployment, current !== undefined);
  // The URL changes next to the step that its callers notice.
  const live = wanted.alias ? [...keep, main, ...publish, ...url.before, ...move] : [...url.before, main, ...publish];
  const needsTag = current && replacesCode && !hasOurTag(current) && !stackOf(current) && !current.tagsError;
  const tidying = [
    ...(needsTag ? [tagStep(deployment, current)] : []),
    ...(await planPruning(deployment, current, publish.length > 0)),
  ];
  return [...role, ...code.host.steps, ...staging, ...live, ...url.after, ...tidying];
}

interface CodePlan {
  /** Uploads, which can take minutes and change nothing yet. */
  readonly staging: Step[];
  readonly main: Step | Loop;
  readonly replacesCode: boolean;
}

function snapStartSetting(isOn: boolean | undefined): Settings["SnapStart"] {
  return isOn === undefined ? undefined : { ApplyOn: isOn ? "PublishedVersions" : "None" };
}

function planUpdate(deployment: Deployment, { upload, architecture, host, built }: Code, current: Current): CodePlan {
  const { wanted, found } = deployment;
  const { memory: MemorySize, timeout: Timeout, snapStart, env, unsetEnv } = wanted;
  const goal = (): Goal => ({
    ...{ env, unsetEnv, unzippedBytes: built.unzippedBytes },
    code: { CodeSha256: upload.sha256, Architecture: architecture },
    host: { kind: host.kind, ...host.settings() },
    named: {
      Role: found.roleArn,
      MemorySize,
      Timeout,
      SnapStart: snapStartSetting(snapStart),
      Handler: built.handlerSetting,
    },
  });
  const update = new Update(deployment, goal, upload, current);
  const { ahead } = update;
  checkUpdate(deployment, current, ahead);
  update.warnOfGap();
  const replacesCode = ahead.some(({ of }) => of === "code");
  const staging = replacesCode ? upload.steps(ahead.some(({ leavesGap }) => leavesGap)) : [];
  return { staging, main: update, replacesCode };
}

function planCreation(
  deployment: Deployment,
  { upload, architecture, host, built }: Code,
  roleIsNew: boolean,
): CodePlan {
  const { wanted, lambda, found, journal, progress } = deployment;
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
  const send = (Code: FunctionCode, Tags?: Record<string, string>): Promise<Current> => {
    const { layer, ...runtime } = host.settings();
    return lambda.send(
      new CreateFunctionCommand({
        ...{ FunctionName: name, Code, Tags, ...runtime },
        Handler: built.handlerSetting ?? runtime.Handler,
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
    const created = await upload.send(sendTagged);
    [found.arn, journal.expected] = [created.FunctionArn, stateOf(created)];
  };
  const step: Step = {
    description: `Create the function ${name} (${facts.join(", ")})`,
    run: () =>
      journal.goLive(
        () => applyAndWait(deployment, create),
        () => hasCode(deployment, upload),
      ),
  };
  // Lambda refuses a new role for some seconds, and each try would send the zip again.
  return { staging: upload.steps(roleIsNew), main: step, replacesCode: false };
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
