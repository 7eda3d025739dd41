// Lambda keeps a snapshot for each SnapStart version, and bills it for as long as the version exists.

import { DeleteFunctionCommand, paginateListAliases } from "@aws-sdk/client-lambda";
import { earlierVersions } from "./alias.js";
import type { Deployment, Step } from "./deployment.js";
import type { Current } from "./function-state.js";
import { listVersions } from "./release.js";

/** Without `--prune` it only says what could go. */
export async function planPruning(
  deployment: Deployment,
  current: Current | undefined,
  publishes: boolean,
): Promise<Step[]> {
  const { wanted, lambda, lookUp, progress } = deployment;
  const { name: FunctionName, prunes, snapStart } = wanted;
  const takesSnapshots = snapStart ?? current?.SnapStart?.ApplyOn === "PublishedVersions";
  if (takesSnapshots && publishes)
    progress.note?.("Lambda bills each SnapStart version's snapshot until that version is deleted");
  if (!current || !(takesSnapshots || prunes)) return [];
  // A mere hint needs no permission of its own.
  const unneeded =
    (await lookUp(() => (prunes ? unneededVersions(deployment) : unneededVersions(deployment).catch(() => [])))) ?? [];
  if (!prunes && unneeded.length > 0)
    progress.warn(
      `No alias or rollback needs these versions of ${FunctionName}: ${unneeded.join(", ")}. Unless a trigger names one, add --prune to delete them`,
    );
  return (prunes ? unneeded : []).map((Qualifier) => ({
    description: `Delete version ${Qualifier}, with its snapshot`,
    run: () => lambda.send(new DeleteFunctionCommand({ FunctionName, Qualifier })),
  }));
}

/** The newest one stays too, as it may be what callers use until this deploy is done. */
async function unneededVersions({ lambda: client, wanted: { name: FunctionName } }: Deployment): Promise<string[]> {
  const pages = await Array.fromAsync(paginateListAliases({ client }, { FunctionName }));
  const needed = pages
    .flatMap(({ Aliases = [] }) => Aliases)
    .flatMap((alias) => [
      alias.FunctionVersion,
      ...Object.keys(alias.RoutingConfig?.AdditionalVersionWeights ?? {}),
      ...earlierVersions(alias),
    ]);
  return (await listVersions(client, FunctionName))
    .slice(1)
    .filter(({ Version, SnapStart }) => SnapStart?.ApplyOn === "PublishedVersions" && !needed.includes(Version))
    .map(({ Version = "" }) => Version);
}
