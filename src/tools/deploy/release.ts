// Publishes what $LATEST holds, where traffic goes elsewhere: to an alias, to a snapshot, or on
// Managed Instances to $LATEST.PUBLISHED.

import { CreateAliasCommand, PublishVersionCommand, paginateListVersionsByFunction } from "@aws-sdk/client-lambda";
import { UserError } from "../user-error.js";
import { earlierVersions, moveAlias, readAlias } from "./alias.js";
import { ifExists, type Lambda, patiently } from "./aws.js";
import { type Current, failureOf, settled } from "./function-state.js";
import type { Deployment, Step } from "./plan.js";

const LATEST_PUBLISHED = "$LATEST.PUBLISHED";
/** The fields in which a version differs from the $LATEST that it was published from. */
const OF_THE_VERSION =
  /^(FunctionArn|Version|RevisionId|Description|LastModified|State|LastUpdate|SnapStart|RuntimeVersionConfig|ConfigSha256|SourceKMSKeyArn)/;

export interface ReleaseSteps {
  readonly publish: Step[];
  readonly move: Step[];
}

export async function planRelease(
  deployment: Deployment,
  sha256: string,
  current: Current | undefined,
  changes: boolean,
): Promise<ReleaseSteps> {
  const { wanted, lambda, lookUp, found } = deployment;
  const { name, alias: Name, snapStart } = wanted;
  const alias = Name && current ? await lookUp(() => readAlias(lambda, name, Name)) : undefined;
  const isSplit = Object.keys(alias?.RoutingConfig?.AdditionalVersionWeights ?? {}).length > 0;
  // An earlier deploy may have broken off before it published.
  const holdsLatest = async (version: string | undefined): Promise<boolean> => {
    if (changes || !current || !version || version === "$LATEST") return false;
    const published = await lookUp(() => ifExists(settled(deployment, version)));
    return published !== undefined && !failureOf(published) && Bun.deepEquals(contentOf(published), contentOf(current));
  };

  if (Name || snapStart) {
    const newest = async (): Promise<string | undefined> =>
      current && (await lookUp(() => publishedVersions(lambda, name)))?.[0];
    const version = Name ? alias?.FunctionVersion : await newest();
    if (!isSplit && (await holdsLatest(version))) {
      found.version = version;
      return { publish: [], move: [] };
    }
  } else if (!current?.CapacityProviderConfig || (await holdsLatest(LATEST_PUBLISHED)))
    return { publish: [], move: [] };

  const publish = [publishStep(deployment, sha256, Boolean(Name || snapStart))];
  if (!Name) return { publish, move: [] };
  const send = (FunctionVersion = ""): Promise<unknown> =>
    alias
      ? moveAlias(lambda, name, alias, FunctionVersion, [alias.FunctionVersion ?? "", ...earlierVersions(alias)])
      : lambda.send(new CreateAliasCommand({ FunctionName: name, Name, FunctionVersion }));
  const move: Step = {
    description: alias
      ? `Move the alias ${Name} from version ${alias.FunctionVersion} to it${isSplit ? ", and end its split of traffic" : ""}`
      : `Create the alias ${Name} for it`,
    run: () => patiently(() => send(found.version), deployment.progress.step),
    tookEffect: async () => (await readAlias(lambda, name, Name))?.FunctionVersion === found.version,
  };
  return { publish, move: [move] };
}

function contentOf(configuration: Current): object {
  const fields = Object.entries(configuration).filter(([key]) => !OF_THE_VERSION.test(key));
  return { ...Object.fromEntries(fields), snapStart: configuration.SnapStart?.ApplyOn ?? "None" };
}

function publishStep(deployment: Deployment, CodeSha256: string, isNumbered: boolean): Step {
  const { wanted, lambda, found, progress } = deployment;
  // With the hash, Lambda refuses to publish code that someone else has put there meanwhile.
  const input = {
    FunctionName: wanted.name,
    CodeSha256,
    PublishTo: isNumbered ? undefined : ("LATEST_PUBLISHED" as const),
  };
  const run = async (): Promise<void> => {
    const { Version = LATEST_PUBLISHED } = await patiently(
      () => lambda.send(new PublishVersionCommand(input)),
      progress.step,
    );
    const failure = failureOf(await settled(deployment, Version));
    if (failure)
      throw new UserError(
        `Version ${Version} did not start: ${failure}\nLambda publishes anew only after a change to the code or a setting`,
      );
    found.version = Version;
  };
  return { description: isNumbered ? "Publish a version" : `Publish to ${LATEST_PUBLISHED}`, run };
}

/** Newest first. */
export async function publishedVersions(client: Lambda, FunctionName: string): Promise<string[]> {
  const pages = await Array.fromAsync(paginateListVersionsByFunction({ client }, { FunctionName }));
  const versions = pages.flatMap(({ Versions = [] }) => Versions.map(({ Version = "" }) => Version));
  return versions.filter((version) => /^\d+$/.test(version)).sort((a, b) => Number(b) - Number(a));
}
