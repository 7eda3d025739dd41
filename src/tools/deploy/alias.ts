// An alias, and the versions that it has served. Its description keeps them, newest first, because
// the version before by number may never have been live, or may be one that was rolled back.

import { type AliasConfiguration, GetAliasCommand, UpdateAliasCommand } from "@aws-sdk/client-lambda";
import { ifExists, type Lambda } from "./aws.js";
import { Overtaken } from "./journal.js";

const RECORD = / ?\[bunstrap: earlier ([\d ]+)\]$/;
const MAX_DESCRIPTION = 256;
const REMEMBERED = 10;

export function readAlias(lambda: Lambda, FunctionName: string, Name: string): Promise<AliasConfiguration | undefined> {
  return ifExists(lambda.send(new GetAliasCommand({ FunctionName, Name })));
}

export function earlierVersions({ Description = "" }: AliasConfiguration): string[] {
  return RECORD.exec(Description)?.[1]?.split(" ") ?? [];
}

/** It reads the alias again, because a change to its URL's permissions also gives it a new revision. */
export async function moveAliasFrom(
  lambda: Lambda,
  FunctionName: string,
  Name: string,
  from: string,
  to: string,
): Promise<void> {
  const alias = await readAlias(lambda, FunctionName, Name);
  if (alias?.FunctionVersion !== from)
    throw new Overtaken(`Someone else moved the alias ${Name} meanwhile. Deploy again`);
  await moveAlias(
    lambda,
    FunctionName,
    alias,
    to,
    [from, ...earlierVersions(alias)].filter((version) => version !== to),
  );
}

/** With the revision, Lambda refuses if someone else has moved the alias since it was read. */
export function moveAlias(
  lambda: Lambda,
  FunctionName: string,
  alias: AliasConfiguration,
  FunctionVersion: string,
  earlier: readonly string[],
): Promise<unknown> {
  const { Name, RevisionId, Description = "" } = alias;
  const own = Description.replace(RECORD, "");
  const numbers = earlier.filter((version) => /^\d+$/.test(version)).slice(0, REMEMBERED);
  const recorded = numbers.length > 0 ? `${own} [bunstrap: earlier ${numbers.join(" ")}]`.trimStart() : own;
  return lambda.send(
    new UpdateAliasCommand({
      ...{ FunctionName, Name, FunctionVersion, RevisionId },
      Description: recorded.length <= MAX_DESCRIPTION ? recorded : own,
      // Or a share of the traffic would stay with another version.
      RoutingConfig: { AdditionalVersionWeights: {} },
    }),
  );
}
