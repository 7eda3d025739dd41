// What `delete` removes: functions, and whatever `deploy` made for them alone. Any doubt keeps a thing.

import { DeleteRepositoryCommand, ECRClient, ListTagsForResourceCommand } from "@aws-sdk/client-ecr";
import {
  DeleteRoleCommand,
  DetachRolePolicyCommand,
  IAMClient,
  ListAttachedRolePoliciesCommand,
  ListRolePoliciesCommand,
} from "@aws-sdk/client-iam";
import {
  DeleteFunctionCommand,
  DeleteLayerVersionCommand,
  type FunctionConfiguration,
  GetFunctionCommand,
  GetLayerVersionCommand,
} from "@aws-sdk/client-lambda";
import { briefly, explained, ifExists, Lambda } from "./aws.js";
import { type Current, listFunctions, readFunction } from "./function-state.js";
import { repositoryName } from "./image-upload.js";
import { FOR_SHARING } from "./layer.js";
import { isOurs, MADE_BY, stackOf } from "./ownership.js";
import { findRepository } from "./repository.js";
import { defaultRoleName, LOG_POLICY, readRole, regionOfRole } from "./role.js";
import { isOurLayer } from "./state.js";

export interface Removal {
  readonly what: string;
  run(): Promise<unknown>;
}

export interface Kept {
  readonly what: string;
  readonly why: string;
  /** It stays because another function uses it. */
  readonly isShared?: boolean;
}

type Verdict = Removal | Kept | undefined;

interface Account {
  readonly lambda: Lambda;
  readonly region: string;
  /** Every version of every function in the region that stays. */
  readonly others: readonly FunctionConfiguration[];
}

/** The functions come first. A role or repository is found by name, so a second run finishes what a first has left. */
export function planRemoval(names: readonly string[], region: string | undefined): Promise<(Removal | Kept)[]> {
  return explained(async () => {
    const lambda = new Lambda(region);
    const all = await listFunctions(lambda);
    const existing = names.filter((name) => all.some(({ FunctionName }) => FunctionName === name));
    const home = await lambda.config.region();
    const functions = await Promise.all(
      existing.map(async (name) => functionVerdict(await readFunction(lambda, name), lambda, home)),
    );
    const keptNames = existing.filter((_, index) => "why" in (functions[index] ?? {}));
    const removedNames = names.filter((name) => !keptNames.includes(name));
    const removed = all.filter(({ FunctionName = "" }) => removedNames.includes(FunctionName));
    const belongings = {
      names: removedNames,
      images: removed.flatMap(({ PackageType, FunctionName = "" }) => (PackageType === "Image" ? FunctionName : [])),
      layers: removed.flatMap(layersOf).filter(isOurLayer),
    };
    // Other accounts can use a runtime, and no list here would show them.
    const runtime = removed.some(({ Runtime }) => Runtime === "custom")
      ? [{ what: "the runtime, with its images", why: "other functions may share it" }]
      : [];
    return [...functions, ...(await planBelongings(belongings, lambda, all)), ...runtime];
  });
}

/** What `deploy` may have made for functions that are about to go. */
export interface Belongings {
  readonly names: readonly string[];
  /** The names of those that are known to have an image. */
  readonly images: readonly string[];
  readonly layers: readonly string[];
}

/** `all` holds every version of every function in the region. */
export async function planBelongings(
  { names, images, layers }: Belongings,
  lambda: Lambda,
  all: readonly FunctionConfiguration[],
): Promise<(Removal | Kept)[]> {
  const region = await lambda.config.region();
  const account: Account = {
    lambda,
    region,
    others: all.filter(({ FunctionName = "" }) => !names.includes(FunctionName)),
  };
  const roles = names.flatMap((name) => [name, `${name}-${region}`].map(defaultRoleName));
  const verdicts = await Promise.all([
    ...roles.map((name) => judge(`the role ${name}`, (what) => roleVerdict(what, name, account))),
    ...names.map((name) =>
      judge(
        `the ECR repository ${repositoryName(name)}`,
        (what) => repositoryVerdict(what, repositoryName(name), account),
        images.includes(name),
      ),
    ),
    ...[...new Set(layers)].map((arn) =>
      judge(`the layer version ${arn.split(":layer:")[1]}`, (what) => layerVerdict(what, arn, account)),
    ),
  ]);
  return verdicts.filter((verdict) => verdict !== undefined);
}

function functionVerdict(it: Current, lambda: Lambda, region: string): Removal | Kept {
  const { FunctionName, tagsError } = it;
  const what = `the function ${FunctionName} in ${region}`;
  const stack = stackOf(it);
  if (stack) return { what, why: `it belongs to the CloudFormation stack ${stack}. Remove it there` };
  if (tagsError) return { what, why: "a stack may own it, and reading its tags needs lambda:ListTags" };
  return {
    what: `${what}, with its versions, aliases and URLs${isOurs(it) ? "" : " (nothing shows that bunstrap deployed it)"}`,
    run: () => ifExists(lambda.send(new DeleteFunctionCommand({ FunctionName }))),
  };
}

/** A look-up that fails keeps the thing, and is reported if the thing is likely to exist. */
function judge(what: string, decide: (what: string) => Promise<Verdict>, isLikely = true): Promise<Verdict> {
  return decide(what).catch((error) =>
    isLikely ? { what, why: `it could not be checked: ${briefly(error)}` } : undefined,
  );
}

function layersOf({ Layers = [] }: FunctionConfiguration): string[] {
  return Layers.map(({ Arn = "" }) => Arn);
}

const usedBy = (what: string, { FunctionName }: FunctionConfiguration): Kept => ({
  what,
  why: `${FunctionName} uses it`,
  isShared: true,
});

async function roleVerdict(what: string, RoleName: string, { region, others }: Account): Promise<Verdict> {
  const iam = new IAMClient({ region });
  const found = await readRole(iam, RoleName);
  if (!found) return undefined;
  if (regionOfRole(found) !== region || (found.RoleLastUsed?.Region ?? region) !== region)
    return { what, why: "it may be used elsewhere, as it was not made for this region alone" };
  const user = others.find(({ Role }) => Role === found.Arn);
  if (user) return usedBy(what, user);
  const { AttachedPolicies = [] } = await iam.send(new ListAttachedRolePoliciesCommand({ RoleName }));
  const { PolicyNames = [] } = await iam.send(new ListRolePoliciesCommand({ RoleName }));
  if (PolicyNames.length > 0 || AttachedPolicies.some(({ PolicyArn }) => !PolicyArn?.endsWith(LOG_POLICY)))
    return { what, why: "it has policies that deploy did not give it" };
  const run = async (): Promise<void> => {
    for (const { PolicyArn } of AttachedPolicies) await iam.send(new DetachRolePolicyCommand({ RoleName, PolicyArn }));
    await iam.send(new DeleteRoleCommand({ RoleName }));
  };
  return { what, run };
}

async function repositoryVerdict(what: string, name: string, { lambda, region, others }: Account): Promise<Verdict> {
  const ecr = new ECRClient({ region });
  const found = await findRepository(ecr, name);
  if (!found) return undefined;
  const { tags = [] } = await ecr.send(new ListTagsForResourceCommand({ resourceArn: found.repositoryArn }));
  if (!tags.some(({ Key, Value }) => Key === MADE_BY.Key && Value === MADE_BY.Value))
    return { what, why: "deploy did not make it" };
  for (const other of others.filter(({ PackageType }) => PackageType === "Image")) {
    const Qualifier = other.Version === "$LATEST" ? undefined : other.Version;
    const { Code } = await lambda.send(new GetFunctionCommand({ FunctionName: other.FunctionName, Qualifier }));
    if (["@", ":"].some((mark) => Code?.ImageUri?.startsWith(found.repositoryUri + mark))) return usedBy(what, other);
  }
  return {
    what: `${what}, with its images`,
    run: () => ecr.send(new DeleteRepositoryCommand({ repositoryName: name, force: true })),
  };
}

async function layerVerdict(what: string, arn: string, { lambda, others }: Account): Promise<Verdict> {
  const [LayerName, number] = arn.split(":").slice(-2);
  const version = { LayerName, VersionNumber: Number(number) };
  const found = await ifExists(lambda.send(new GetLayerVersionCommand(version)));
  // One of another account may have the same name.
  if (found?.LayerVersionArn !== arn) return undefined;
  if (!found.Description?.endsWith(FOR_SHARING)) return { what, why: "it was not published for these functions" };
  const user = others.find((other) => layersOf(other).includes(arn));
  return user ? usedBy(what, user) : { what, run: () => lambda.send(new DeleteLayerVersionCommand(version)) };
}
