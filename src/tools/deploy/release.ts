// Publishes what $LATEST holds, where traffic goes elsewhere: to an alias, to a snapshot, or on
// Managed Instances to $LATEST.PUBLISHED.

import {
  CreateAliasCommand,
  type FunctionConfiguration,
  PublishVersionCommand,
  paginateListVersionsByFunction,
} from "@aws-sdk/client-lambda";
import { UserError } from "../user-error.js";
import { moveAliasFrom, readAlias } from "./alias.js";
import { ifExists, isStale, type Lambda, patiently } from "./aws.js";
import type { Deployment, Step } from "./deployment.js";
import { type Current, failureOf, settled } from "./function-state.js";
import { Overtaken } from "./journal.js";
import { observe } from "./update.js";

const LATEST_PUBLISHED = "$LATEST.PUBLISHED";
/** The fields in which a version differs from the $LATEST that it was published from. */
const OF_THE_VERSION =
  /^(FunctionArn|Version|RevisionId|Description|LastModified|State|LastUpdate|SnapStart|RuntimeVersionConfig|ConfigSha256|SourceKMSKeyArn|[Tt]ags)/;

export interface ReleaseSteps {
  /** Before $LATEST changes: they keep what it holds, for an alias that has no version yet. */
  readonly keep: Step[];
  readonly publish: Step[];
  readonly move: Step[];
}

const NO_STEPS: ReleaseSteps = { keep: [], publish: [], move: [] };

export async function planRelease(
  deployment: Deployment,
  sha256: string,
  current: Current | undefined,
  changes: boolean,
): Promise<ReleaseSteps> {
  const { wanted, found } = deployment;
  if (wanted.alias) return planAlias(deployment, wanted.alias, sha256, current, changes);
  if (!wanted.snapStart && !current?.CapacityProviderConfig) return NO_STEPS;
  const version = wanted.snapStart ? await newestVersion(deployment, current) : LATEST_PUBLISHED;
  // Even with no changes, an earlier deploy may have broken off before it published.
  if (changes || !(await holds(deployment, version, current)))
    return { ...NO_STEPS, publish: [publishStep(deployment, sha256, Boolean(wanted.snapStart))] };
  if (wanted.snapStart) found.version = version;
  return NO_STEPS;
}

async function planAlias(
  deployment: Deployment,
  Name: string,
  sha256: string,
  current: Current | undefined,
  changes: boolean,
): Promise<ReleaseSteps> {
  const { wanted, lambda, lookUp, found, progress } = deployment;
  const FunctionName = wanted.name;
  const alias = current && (await lookUp(() => readAlias(lambda, FunctionName, Name)));
  const isSplit = Object.keys(alias?.RoutingConfig?.AdditionalVersionWeights ?? {}).length > 0;
  if (!changes && !isSplit && (await holds(deployment, alias?.FunctionVersion, current))) {
    found.version = alias?.FunctionVersion;
    return NO_STEPS;
  }

  let served = alias?.FunctionVersion;
  const pointTo = async (FunctionVersion = ""): Promise<void> => {
    const send = (): Promise<unknown> =>
      served
        ? moveAliasFrom(lambda, FunctionName, Name, served, FunctionVersion)
        : lambda.send(new CreateAliasCommand({ FunctionName, Name, FunctionVersion }));
    await patiently(send, progress.step);
    served = FunctionVersion;
  };
  const keepsOld = current && changes && !failureOf(current) && (served ?? "$LATEST") === "$LATEST";
  const keepOld = async (old: Current): Promise<void> => {
    const newest = await newestVersion(deployment, old);
    await pointTo(
      (await holds(deployment, newest, old)) ? newest : await publishVersion(deployment, old.CodeSha256, true),
    );
  };
  const keep = keepsOld
    ? [
        {
          description: `Publish the present code for the alias ${Name}, so that a rollback can return to it`,
          run: () => keepOld(current),
        },
      ]
    : [];
  const from = keepsOld ? "that version" : `version ${served}`;
  const move: Step = {
    description:
      served || keepsOld
        ? `Move the alias ${Name} from ${from} to the new one${isSplit ? ", and end its split of traffic" : ""}`
        : `Create the alias ${Name} for it`,
    run: () =>
      deployment.journal.goLive(
        () => pointTo(found.version),
        async () => (await readAlias(lambda, FunctionName, Name))?.FunctionVersion === found.version,
      ),
  };
  return { keep, publish: [publishStep(deployment, sha256, true)], move: [move] };
}

async function newestVersion(
  { lambda, wanted, lookUp }: Deployment,
  current: Current | undefined,
): Promise<string | undefined> {
  return current && (await lookUp(() => publishedVersions(lambda, wanted.name)))?.[0];
}

/** Whether a published version has the code and the settings of `latest`. */
async function holds(
  deployment: Deployment,
  version: string | undefined,
  latest: Current | undefined,
): Promise<boolean> {
  if (!latest || !version || version === "$LATEST") return false;
  const published = await deployment.lookUp(() => ifExists(settled(deployment, version)));
  return published !== undefined && !failureOf(published) && Bun.deepEquals(contentOf(published), contentOf(latest));
}

function contentOf(configuration: Current): object {
  const fields = Object.entries(configuration).filter(([key]) => !OF_THE_VERSION.test(key));
  return { ...Object.fromEntries(fields), snapStart: configuration.SnapStart?.ApplyOn ?? "None" };
}

function publishStep(deployment: Deployment, sha256: string, isNumbered: boolean): Step {
  const run = async (): Promise<void> => {
    deployment.found.version = await publishVersion(deployment, sha256, isNumbered);
  };
  return { description: isNumbered ? "Publish a version" : `Publish to ${LATEST_PUBLISHED}`, run };
}

/** With the revision, Lambda refuses to publish what someone else has put there meanwhile. */
async function publishVersion(
  deployment: Deployment,
  CodeSha256: string | undefined,
  isNumbered: boolean,
): Promise<string> {
  const { wanted, lambda, progress } = deployment;
  const input = {
    FunctionName: wanted.name,
    CodeSha256,
    RevisionId: (await observe(deployment)).RevisionId,
    PublishTo: isNumbered ? undefined : ("LATEST_PUBLISHED" as const),
  };
  const { Version = LATEST_PUBLISHED } = await patiently(
    () => lambda.send(new PublishVersionCommand(input)),
    progress.step,
  ).catch((error: unknown) => Promise.reject(isStale(error) ? new Overtaken() : error));
  const failure = failureOf(await settled(deployment, Version));
  if (!failure) return Version;
  throw new UserError(
    `Version ${Version} did not start: ${failure}\nLambda publishes anew only after a change to the code or a setting`,
  );
}

/** The numbered ones, newest first. */
export async function listVersions(client: Lambda, FunctionName: string): Promise<FunctionConfiguration[]> {
  const pages = await Array.fromAsync(paginateListVersionsByFunction({ client }, { FunctionName }));
  const versions = pages.flatMap(({ Versions = [] }) => Versions).filter(({ Version = "" }) => /^\d+$/.test(Version));
  return versions.sort((a, b) => Number(b.Version) - Number(a.Version));
}

export async function publishedVersions(lambda: Lambda, name: string): Promise<string[]> {
  return (await listVersions(lambda, name)).map(({ Version = "" }) => Version);
}
