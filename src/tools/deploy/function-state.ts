// Lambda takes one change at a time, and only later says whether it worked.

import { type FunctionConfiguration, GetFunctionCommand, paginateListFunctions } from "@aws-sdk/client-lambda";
import { UserError } from "../user-error.js";
import { delayBefore, type Lambda, patiently } from "./aws.js";
import type { Deployment } from "./deployment.js";

export interface Current extends FunctionConfiguration {
  /** The key that encrypts the zip. An update that does not name it again falls back to AWS's own. */
  readonly SourceKMSKeyArn?: string | undefined;
  readonly Tags?: Readonly<Record<string, string>> | undefined;
  /** Set if the tags could not be read. */
  readonly tagsError?: string | undefined;
}

export async function readFunction(lambda: Lambda, FunctionName: string, Qualifier?: string): Promise<Current> {
  const { Configuration, Code, Tags, TagsError } = await lambda.send(
    new GetFunctionCommand({ FunctionName, Qualifier }),
  );
  return { ...Configuration, SourceKMSKeyArn: Code?.SourceKMSKeyArn, Tags, tagsError: TagsError?.ErrorCode };
}

/** Every version of every function in the region. */
export async function listFunctions(client: Lambda): Promise<FunctionConfiguration[]> {
  const pages = await Array.fromAsync(paginateListFunctions({ client }, { FunctionVersion: "ALL" }));
  return pages.flatMap(({ Functions = [] }) => Functions);
}

type Subject = Pick<Deployment, "lambda" | "progress"> & { readonly wanted: { readonly name: string } };

/** A function in a VPC, or a snapshot, can take several minutes. */
const SETTLE_WITHIN_MS = 600_000;

export async function settled({ lambda, wanted, progress }: Subject, Qualifier?: string): Promise<Current> {
  const deadline = Date.now() + SETTLE_WITHIN_MS;
  for (let attempt = 0; Date.now() < deadline; attempt++) {
    const now = await readFunction(lambda, wanted.name, Qualifier);
    if (now.State !== "Pending" && now.LastUpdateStatus !== "InProgress") return now;
    if (attempt === 0) progress.step("Waiting for Lambda");
    await delayBefore(attempt);
  }
  throw new UserError(
    `${wanted.name} is still updating after ten minutes. Look at it in the console, then deploy again`,
  );
}

/** Makes a change, and waits until it has worked. */
export async function applyAndWait(deployment: Subject, call: () => Promise<unknown>): Promise<void> {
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
