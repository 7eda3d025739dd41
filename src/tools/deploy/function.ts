// Creates a function, or changes only what differs.

import {
  type Architecture,
  CreateFunctionCommand,
  type FunctionConfiguration,
  GetFunctionCommand,
  UpdateFunctionCodeCommand,
  UpdateFunctionConfigurationCommand,
  type UpdateFunctionConfigurationRequest,
} from "@aws-sdk/client-lambda";
import { build } from "../build/build.js";
import type { Target } from "../build/options.js";
import { UserError } from "../user-error.js";
import { delayBefore, patiently, unless } from "./aws.js";
import { planUrl } from "./function-url.js";
import type { Deployment, Step } from "./plan.js";
import { planRole } from "./role.js";
import { Upload } from "./upload.js";
import { checkVariables } from "./variables.js";

type Changes = Omit<UpdateFunctionConfigurationRequest, "FunctionName">;

interface Code {
  readonly upload: Upload;
  readonly architecture: Architecture;
  readonly runtime: Required<Pick<Changes, "Runtime" | "Handler">>;
}

/** A function in a VPC can take several minutes. */
const SETTLE_WITHIN_MS = 600_000;

export async function planFunction(deployment: Deployment): Promise<Step[]> {
  const { wanted, lookUp, found } = deployment;
  checkVariables(wanted.env);
  const current = await lookUp(() => unless("ResourceNotFoundException", settled(deployment)));
  if (current?.PackageType === "Image") {
    throw new UserError(`${wanted.name} runs a container image, and cannot take a zip. Choose another --name`);
  }
  found.arn = current?.FunctionArn;
  deployment.secrets.push(...Object.values(current?.Environment?.Variables ?? {}));
  const role = await planRole(deployment, current?.Role);
  const code = await buildCode(deployment, current);
  const steps = current ? planUpdate(deployment, code, current) : planCreation(deployment, code);
  return [...role, ...steps, ...(await planUrl(deployment, current !== undefined))];
}

async function buildCode(deployment: Deployment, current: FunctionConfiguration | undefined): Promise<Code> {
  const { wanted, progress } = deployment;
  const keepsArm = current?.Architectures?.[0] === "arm64";
  const target: Target = keepsArm && !wanted.targetIsNamed ? "bun-linux-arm64" : wanted.build.target;
  const { zipPath } = await build({ ...wanted.build, target, zip: true }, progress);
  // JavaScript runs on either, but --external packages are fetched for x64.
  const isArm = target === "node" ? keepsArm && !wanted.build.external?.length : target === "bun-linux-arm64";
  return {
    upload: new Upload(deployment, zipPath as string),
    architecture: isArm ? "arm64" : "x86_64",
    runtime:
      target === "node"
        ? { Runtime: "nodejs24.x", Handler: "index.handler" }
        : { Runtime: "provided.al2023", Handler: "bootstrap" },
  };
}

function planCreation(deployment: Deployment, { upload, architecture, runtime }: Code): Step[] {
  const { wanted, lambda, found } = deployment;
  const { name, defaults, memory = defaults.memory, timeout = defaults.timeout, env } = wanted;
  const variables = Object.keys(env);
  const facts = [runtime.Runtime, architecture, `${memory} MB`, `${timeout} s`, `${upload.size} of code`, ...variables];
  const create = async (): Promise<void> => {
    const input = {
      FunctionName: name,
      ...runtime,
      Architectures: [architecture],
      Role: found.roleArn,
      MemorySize: memory,
      Timeout: timeout,
      Environment: variables.length > 0 ? { Variables: env } : undefined,
      Code: upload.source,
    };
    found.arn = (await lambda.send(new CreateFunctionCommand(input))).FunctionArn;
  };
  return [...upload.steps(), change(deployment, `Create the function ${name} (${facts.join(", ")})`, create)];
}

/** Settings go first, as new code may need new variables. */
function planUpdate(deployment: Deployment, code: Code, current: FunctionConfiguration): Step[] {
  const { wanted, lambda } = deployment;
  const { upload, architecture } = code;
  const FunctionName = wanted.name;
  const { changes, described } = settingChanges(deployment, code, current);
  // With the revision, Lambda refuses to overwrite variables that someone set after we read them.
  const configure = (): Promise<unknown> =>
    lambda.send(new UpdateFunctionConfigurationCommand({ FunctionName, RevisionId: current.RevisionId, ...changes }));
  const replaceCode = (): Promise<unknown> =>
    lambda.send(new UpdateFunctionCodeCommand({ FunctionName, Architectures: [architecture], ...upload.source }));

  // After a failed update, the hash may be that of code that never ran.
  const isSame =
    current.CodeSha256 === upload.sha256 &&
    (current.Architectures?.[0] ?? "x86_64") === architecture &&
    !failureOf(current);
  return [
    ...(isSame ? [] : upload.steps()),
    ...(described.length > 0 ? [change(deployment, `Set ${described.join(", ")}`, configure)] : []),
    ...(isSame
      ? []
      : [change(deployment, `Update the code of ${FunctionName} (${architecture}, ${upload.size})`, replaceCode)]),
  ];
}

function settingChanges(
  { wanted, found, progress }: Deployment,
  { runtime }: Code,
  current: FunctionConfiguration,
): { changes: Changes; described: string[] } {
  // Any later Node.js runs the same code, so its version is the user's to choose.
  const keepsRuntime = [runtime.Runtime, current.Runtime].every((name) => name?.startsWith("nodejs"));
  const named: Changes = {
    Runtime: keepsRuntime ? undefined : runtime.Runtime,
    // An executable ignores the handler.
    Handler: runtime.Handler === "bootstrap" ? undefined : runtime.Handler,
    Role: found.roleArn,
    MemorySize: wanted.memory,
    Timeout: wanted.timeout,
  };
  const differing = Object.entries(named).filter(
    ([key, value]) => value !== undefined && value !== current[key as keyof FunctionConfiguration],
  );
  const changes: Changes = Object.fromEntries(differing);
  const described = differing.map(([key, value]) => `${key} to ${value}`);
  if (changes.Runtime)
    progress.warn(
      `${wanted.name} is on ${current.Runtime}, and will fail between the two updates. Use an alias for live traffic`,
    );

  const { Variables = {}, Error: unreadable } = current.Environment ?? {};
  const variables = Object.keys(wanted.env).filter((name) => wanted.env[name] !== Variables[name]);
  if (variables.length === 0) return { changes, described };
  if (unreadable) {
    throw new UserError(
      `Cannot read the function's variables (${unreadable.ErrorCode}), so setting one would erase the others. Get access to their KMS key`,
    );
  }
  const merged = { ...Variables, ...wanted.env };
  checkVariables(merged);
  return { changes: { ...changes, Environment: { Variables: merged } }, described: [...described, ...variables] };
}

/** Lambda takes one change at a time, and only later says whether it worked. */
function change(deployment: Deployment, description: string, call: () => Promise<unknown>): Step {
  const run = async (): Promise<void> => {
    await patiently(call, deployment.progress.step);
    const failure = failureOf(await settled(deployment));
    if (failure) throw new UserError(`Lambda could not apply the change: ${failure}`);
  };
  return { description, run };
}

async function settled({ lambda, wanted, progress }: Deployment): Promise<FunctionConfiguration> {
  const deadline = Date.now() + SETTLE_WITHIN_MS;
  for (let attempt = 0; Date.now() < deadline; attempt++) {
    const { Configuration = {} } = await lambda.send(new GetFunctionCommand({ FunctionName: wanted.name }));
    if (Configuration.State !== "Pending" && Configuration.LastUpdateStatus !== "InProgress") return Configuration;
    if (attempt === 0) progress.step("Waiting for Lambda");
    await delayBefore(attempt);
  }
  throw new UserError(
    `${wanted.name} is still updating after ten minutes. Look at it in the console, then deploy again`,
  );
}

function failureOf({
  State,
  StateReason,
  LastUpdateStatus,
  LastUpdateStatusReason,
}: FunctionConfiguration): string | undefined {
  if (State !== "Failed" && LastUpdateStatus !== "Failed") return undefined;
  return (State === "Failed" ? StateReason : LastUpdateStatusReason) ?? "it gave no reason";
}
