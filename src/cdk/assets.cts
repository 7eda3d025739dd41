// Builds as CDK assets: a function's folder, its image, and the layer that a stack shares.

import crypto = require("node:crypto");
import fs = require("node:fs");
import os = require("node:os");
import path = require("node:path");
import cdk = require("aws-cdk-lib");
import ecrAssets = require("aws-cdk-lib/aws-ecr-assets");
import lambda = require("aws-cdk-lib/aws-lambda");
import advice = require("../tools/advice.cjs");
import cli = require("../tools/cli/from-node.cjs");

import type { Construct } from "constructs";
import type { Job, Result } from "../tools/cli/jobs.cjs";

interface Build {
  readonly key: string;
  readonly entry: string;
  readonly settings: { readonly handler?: string | undefined };
  readonly env: Readonly<Record<string, string>> | undefined;
  /** Shell commands for an output folder, and where they run. */
  readonly hooks: { readonly cwd: string; before(outdir: string): string[]; after(outdir: string): string[] };
}

/** By what builds have in common but their handler: the identity of the first, whose program serves the others too. */
const leaders = new Map<string, string>();
const exportsByIdentity = new Map<string, readonly string[]>();
const uploads: number[] = [];

process.once("exit", () => {
  const total = advice.onUploads(uploads, '`package: "shared"` on each');
  if (total) console.error(total);
});

function runJob(job: Job, shell: Parameters<typeof cli.buildAll>[1]): Result {
  const cwd = process.cwd();
  const app = { name: `${cwd} ${process.argv[1]}`, isFirst: uploads.length === 0 };
  const [result] = cli.buildAll({ cwd, app, jobs: [job] }, shell) as [Result];
  uploads.push(result.bytesWithBun);
  return result;
}

/** As bundling, the build is skipped for stacks that the CDK command does not touch, and made once for one `identity`. */
function bundledCode(
  source: string,
  identity: string,
  make: (outdir: string) => void,
  outputType: cdk.BundlingOutput,
): lambda.Code {
  const tryBundle = (outdir: string): boolean => {
    make(outdir);
    return true;
  };
  // Docker never runs. CDK demands an image, and tells builds apart by their command.
  const bundling = {
    local: { tryBundle },
    image: cdk.DockerImage.fromRegistry("scratch"),
    command: [identity],
    outputType,
  };
  return lambda.Code.fromAsset(source, { assetHashType: cdk.AssetHashType.OUTPUT, bundling });
}

/** A follower has the program that was built for another of the entry's exports. */
function folderCode(
  scope: Construct,
  { key, entry, settings, env, hooks }: Build,
): { code: lambda.Code; isFollower: boolean } {
  const { handler } = settings;
  const identityWith = (name: string | undefined): string =>
    JSON.stringify([entry, { ...settings, handler: name }, env, hooks.cwd, hooks.before("out"), hooks.after("out")]);
  // An app may change files from one stack to the next.
  const family = `${cdk.Stage.of(scope)?.assetOutdir} ${cdk.Stack.of(scope).node.path} ${identityWith(undefined)}`;
  if (handler && !leaders.has(family)) leaders.set(family, identityWith(handler));
  const leader = leaders.get(family) ?? "";
  const identity = exportsByIdentity.get(leader)?.includes(handler?.split(".")[0] ?? "")
    ? leader
    : identityWith(handler);
  const make = (folder: string): void => {
    const shell = { cwd: hooks.cwd, env, before: hooks.before(folder), after: hooks.after(folder) };
    const made = runJob({ key, entry, settings, to: { folder }, followsSetting: true }, shell);
    if (made.handler !== "bootstrap") exportsByIdentity.set(identity, made.exports);
  };
  const code = bundledCode(path.dirname(entry), identity, make, cdk.BundlingOutput.NOT_ARCHIVED);
  return { code, isFollower: identity !== identityWith(handler) };
}

function sharedLayer(
  user: Construct,
  architecture: lambda.Architecture,
  settings: { target: string; bun: string; pack: boolean | undefined },
): lambda.ILayerVersion {
  const stack = cdk.Stack.of(user);
  const { target, bun, pack } = settings;
  // The layer's logical id comes from this text.
  const identity = `--layer --target=${target} --bun=${bun}${pack === undefined ? "" : pack ? " --pack" : " --no-pack"}`;
  const id = `BunstrapLayer${crypto.createHash("sha256").update(identity).digest("hex").slice(0, 8)}`;
  const make = (outdir: string): unknown =>
    cli.buildAll({ cwd: outdir, jobs: [{ settings, to: { zip: "layer.zip" } }] });
  return (
    (stack.node.tryFindChild(id) as lambda.LayerVersion | undefined) ??
    new lambda.LayerVersion(stack, id, {
      code: bundledCode(__dirname, identity, make, cdk.BundlingOutput.ARCHIVED),
      compatibleRuntimes: [lambda.Runtime.PROVIDED_AL2023],
      compatibleArchitectures: [architecture],
      description: "The Bun that bunstrap functions share",
    })
  );
}

function imageCode(scope: Construct, id: string, { key, entry, settings, env, hooks }: Build): lambda.Code {
  const outdir = fs.mkdtempSync(path.join(os.tmpdir(), "bunstrap-image-"));
  // Without staging, CDK reads the file where it lies until the app ends.
  process.once("exit", () => fs.rmSync(outdir, { recursive: true, force: true }));
  const [folder, added] = ["image", "added"].map((name) => path.join(outdir, name)) as [string, string];
  for (const it of [folder, added]) fs.mkdirSync(it);
  const tarballFile = path.join(folder, "image.tar");
  // Nothing can be added to a finished image, so all hooks run first, and what they write is included.
  const shell = { cwd: hooks.cwd, env, before: [...hooks.before(added), ...hooks.after(added)], after: [] };
  if (cdk.Stack.of(scope).bundlingRequired) runJob({ key, entry, settings, to: { folder }, added }, shell);
  else fs.writeFileSync(tarballFile, "");
  const { repository, imageTag } = new ecrAssets.TarballImageAsset(scope, id, { tarballFile });
  return lambda.Code.fromEcrImage(repository, { tagOrDigest: imageTag });
}

export = { folderCode, imageCode, sharedLayer };
