// Builds as CDK assets: a function's folder, its image, and the layer that a stack shares.

import childProcess = require("node:child_process");
import crypto = require("node:crypto");
import fs = require("node:fs");
import os = require("node:os");
import path = require("node:path");
import cdk = require("aws-cdk-lib");
import ecrAssets = require("aws-cdk-lib/aws-ecr-assets");
import lambda = require("aws-cdk-lib/aws-lambda");
import cli = require("../tools/cli/from-node.cjs");

import type { Construct } from "constructs";

interface Build {
  readonly entry: string;
  readonly flags: readonly string[];
  readonly env: Readonly<Record<string, string>> | undefined;
  /** Shell commands for an output folder, and where they run. */
  readonly hooks: { readonly cwd: string; before(outdir: string): string[]; after(outdir: string): string[] };
}

function runHooks(commands: readonly string[], { entry, env, hooks: { cwd } }: Build): void {
  const shell = process.platform === "win32" ? true : "bash";
  for (const command of commands.filter(Boolean)) {
    const { status, error } = childProcess.spawnSync(command, {
      cwd,
      shell,
      env: { ...process.env, ...env },
      stdio: ["ignore", process.stderr, "inherit"],
    });
    if (status !== 0)
      throw new Error(`A command hook for ${entry} failed: ${error?.message ?? `exit status ${status}`}`);
  }
}

/** As bundling, the build is skipped for stacks that the CDK command does not touch. */
function bundledCode(
  source: string,
  args: readonly string[],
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
    command: [...args],
    outputType,
  };
  return lambda.Code.fromAsset(source, { assetHashType: cdk.AssetHashType.OUTPUT, bundling });
}

function folderCode(build: Build): lambda.Code {
  const { entry, flags, env, hooks } = build;
  const args = [entry, ...flags, "--no-zip"];
  const make = (outdir: string): void => {
    runHooks(hooks.before(outdir), build);
    cli.run(["build", ...args, `--outdir=${outdir}`], { env });
    runHooks(hooks.after(outdir), build);
  };
  const identity = [...args, JSON.stringify(env ?? {}), ...hooks.before("out"), ...hooks.after("out")];
  return bundledCode(path.dirname(entry), identity, make, cdk.BundlingOutput.NOT_ARCHIVED);
}

function sharedLayer(
  user: Construct,
  architecture: lambda.Architecture,
  flags: readonly string[],
): lambda.ILayerVersion {
  const stack = cdk.Stack.of(user);
  const args = ["--layer", ...flags];
  const id = `BunstrapLayer${crypto.createHash("sha256").update(args.join(" ")).digest("hex").slice(0, 8)}`;
  const make = (outdir: string): void => cli.buildLayer(flags, outdir);
  return (
    (stack.node.tryFindChild(id) as lambda.LayerVersion | undefined) ??
    new lambda.LayerVersion(stack, id, {
      code: bundledCode(__dirname, args, make, cdk.BundlingOutput.ARCHIVED),
      compatibleRuntimes: [lambda.Runtime.PROVIDED_AL2023],
      compatibleArchitectures: [architecture],
      description: "The Bun that bunstrap functions share",
    })
  );
}

function imageCode(scope: Construct, id: string, build: Build): lambda.Code {
  const outdir = fs.mkdtempSync(path.join(os.tmpdir(), "bunstrap-image-"));
  // Without staging, CDK reads the file where it lies until the app ends.
  process.once("exit", () => fs.rmSync(outdir, { recursive: true, force: true }));
  const tarballFile = path.join(outdir, "image", "image.tar");
  fs.mkdirSync(path.dirname(tarballFile));
  if (cdk.Stack.of(scope).bundlingRequired) buildImage(build, outdir);
  else fs.writeFileSync(tarballFile, "");
  const { repository, imageTag } = new ecrAssets.TarballImageAsset(scope, id, { tarballFile });
  return lambda.Code.fromEcrImage(repository, { tagOrDigest: imageTag });
}

/** Nothing can be added to a finished image, so all hooks run first, and what they write is included. */
function buildImage(build: Build, outdir: string): void {
  const added = path.join(outdir, "added");
  fs.mkdirSync(added);
  runHooks([...build.hooks.before(added), ...build.hooks.after(added)], build);
  const include = fs.readdirSync(added).length > 0 ? [`--include=${added}=.`] : [];
  cli.run(["build", build.entry, ...build.flags, ...include, `--outdir=${path.join(outdir, "image")}`], {
    env: build.env,
  });
}

export = { folderCode, imageCode, sharedLayer };
