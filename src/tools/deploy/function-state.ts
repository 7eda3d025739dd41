// Lambda takes one change at a time, and only later says whether it worked.

import { type FunctionConfiguration, GetFunctionCommand } from "@aws-sdk/client-lambda";
import { UserError } from "../user-error.js";
import { delayBefore, patiently } from "./aws.js";
import type { Deployment } from "./plan.js";

export interface Current extends FunctionConfiguration {
  /** The key that encrypts the zip. An update that does not name it again falls back to AWS's own. */
  readonly SourceKMSKeyArn?: string | undefined;
}

/** A function in a VPC, or a snapshot, can take several minutes. */
const SETTLE_WITHIN_MS = 600_000;

export async function settled({ lambda, wanted, progress }: Deployment, Qualifier?: string): Promise<Current> {
  const deadline = Date.now() + SETTLE_WITHIN_MS;
  for (let attempt = 0; Date.now() < deadline; attempt++) {
    const { Configuration = {}, Code } = await lambda.send(
      new GetFunctionCommand({ FunctionName: wanted.name, Qualifier }),
    );
    if (Configuration.State !== "Pending" && Configuration.LastUpdateStatus !== "InProgress")
      return { ...Configuration, SourceKMSKeyArn: Code?.SourceKMSKeyArn };
    if (attempt === 0) progress.step("Waiting for Lambda");
    await delayBefore(attempt);
  }
  throw new UserError(
    `${wanted.name} is still updating after ten minutes. Look at it in the console, then deploy again`,
  );
}

/** Makes a change, and waits until it has worked. */
export async function change(deployment: Deployment, call: () => Promise<unknown>): Promise<void> {
  await patiently(call, deployment.progress.step);
  const now = await settled(deployment);
  const failure = failureOf(now);
  const advice = now.State === "Failed" ? "\nIf the function never worked, run `delete`, then deploy again" : "";
  if (failure) throw new UserError(`Lambda could not apply the change: ${failure}${advice}`);
}

export function failureOf({
  State,
  StateReason,
  LastUpdateStatus,
  LastUpdateStatusReason,
}: Current): string | undefined {
  if (State !== "Failed" && LastUpdateStatus !== "Failed") return undefined;
  return (State === "Failed" ? StateReason : LastUpdateStatusReason) ?? "it gave no reason";
}
