// Builds as CDK assets: a function's folder, its image, and the layer that a stack shares.

import childProcess = require("node:child_process");
import crypto = require("node:crypto");
import fs = require("node:fs");
import os = require("node:os");
import path = require("node:path");
import cdk = require("aws-cdk-lib");
import ecrAssets = require("aws-cdk-lib/aws-ecr-assets");
import lambda = require("aws-cdk-lib/aws-lambda");
import pinned = require("../tools/cli/pinned-bun.cjs");

import type { Construct } from "constructs";

function build(args: readonly string[], outdir: string, cwd?: string): void {
  const [bun, ...cli] = pinned.cliCommand();
  const command = [...cli, "build", ...args, `--outdir=${outdir}`];
  const { status, stderr, error } = childProcess.spawnSync(bun, command, { cwd, encoding: "utf8" });
  if (status !== 0) throw new Error(`bunstrap could not build ${args[0]}\n${error?.message ?? stderr}`);
  process.stderr.write(stderr);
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

function folderCode(entry: string, flags: readonly string[]): lambda.Code {
  // The construct decides the packaging, whatever the project's settings say.
  const args = [entry, "--package=single", ...flags, "--no-zip"];
  return bundledCode(path.dirname(entry), args, (outdir) => build(args, outdir), cdk.BundlingOutput.NOT_ARCHIVED);
}

function sharedLayer(
  user: Construct,
  architecture: lambda.Architecture,
  flags: readonly string[],
): lambda.ILayerVersion {
  const stack = cdk.Stack.of(user);
  const args = ["--layer", ...flags];
  const id = `BunstrapLayer${crypto.createHash("sha256").update(args.join(" ")).digest("hex").slice(0, 8)}`;
  const make = (outdir: string): void => {
    // Elsewhere, so that the project's other settings do not get into the layer.
    build(args, outdir, outdir);
    fs.rmSync(path.join(outdir, "bootstrap"));
  };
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

/** A function and its layer must agree, so both are told. */
function defaultBun(): string {
  const manifest = fs.existsSync("package.json")
    ? fs.readFileSync("package.json", "utf8").replace(/^\uFEFF/, "")
    : "{}";
  return JSON.parse(manifest).bunstrap?.bun ?? pinned.pinnedVersion();
}

function imageCode(scope: Construct, id: string, entry: string, flags: readonly string[]): lambda.Code {
  const outdir = fs.mkdtempSync(path.join(os.tmpdir(), "bunstrap-image-"));
  // Without staging, CDK reads the file where it lies until the app ends.
  process.once("exit", () => fs.rmSync(outdir, { recursive: true, force: true }));
  const tarballFile = path.join(outdir, "image.tar");
  if (cdk.Stack.of(scope).bundlingRequired) build([entry, ...flags, "--package=image"], outdir);
  else fs.writeFileSync(tarballFile, "");
  const { repository, imageTag } = new ecrAssets.TarballImageAsset(scope, id, { tarballFile });
  return lambda.Code.fromEcrImage(repository, { tagOrDigest: imageTag });
}

export = { defaultBun, folderCode, imageCode, sharedLayer };
