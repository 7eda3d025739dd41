"use strict";
// Builds as CDK assets: a function's folder, its image, and the layer that a stack shares.
const childProcess = require("node:child_process");
const crypto = require("node:crypto");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const cdk = require("aws-cdk-lib");
const ecrAssets = require("aws-cdk-lib/aws-ecr-assets");
const lambda = require("aws-cdk-lib/aws-lambda");
const pinned = require("../tools/cli/pinned-bun.cjs");
function build(args, outdir, cwd) {
    const [bun, ...cli] = pinned.cliCommand();
    const command = [...cli, "build", ...args, `--outdir=${outdir}`];
    const { status, stderr, error } = childProcess.spawnSync(bun, command, { cwd, encoding: "utf8" });
    if (status !== 0)
        throw new Error(`bunstrap could not build ${args[0]}\n${error?.message ?? stderr}`);
    process.stderr.write(stderr);
}
/** As bundling, the build is skipped for stacks that the CDK command does not touch. */
function bundledCode(source, args, make, outputType) {
    const tryBundle = (outdir) => {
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
function folderCode(entry, flags) {
    // The construct decides the packaging, whatever the project's settings say.
    const args = [entry, "--package=single", ...flags, "--no-zip"];
    return bundledCode(path.dirname(entry), args, (outdir) => build(args, outdir), cdk.BundlingOutput.NOT_ARCHIVED);
}
function sharedLayer(user, architecture, flags) {
    const stack = cdk.Stack.of(user);
    const args = ["--layer", ...flags];
    const id = `BunstrapLayer${crypto.createHash("sha256").update(args.join(" ")).digest("hex").slice(0, 8)}`;
    const make = (outdir) => {
        // Elsewhere, so that the project's other settings do not get into the layer.
        build(args, outdir, outdir);
        fs.rmSync(path.join(outdir, "bootstrap"));
    };
    return (stack.node.tryFindChild(id) ??
        new lambda.LayerVersion(stack, id, {
            code: bundledCode(__dirname, args, make, cdk.BundlingOutput.ARCHIVED),
            compatibleRuntimes: [lambda.Runtime.PROVIDED_AL2023],
            compatibleArchitectures: [architecture],
            description: "The Bun that bunstrap functions share",
        }));
}
/** A function and its layer must agree, so both are told. */
function defaultBun() {
    const manifest = fs.existsSync("package.json")
        ? fs.readFileSync("package.json", "utf8").replace(/^\uFEFF/, "")
        : "{}";
    return JSON.parse(manifest).bunstrap?.bun ?? pinned.pinnedVersion();
}
function imageCode(scope, id, entry, flags) {
    const outdir = fs.mkdtempSync(path.join(os.tmpdir(), "bunstrap-image-"));
    // Without staging, CDK reads the file where it lies until the app ends.
    process.once("exit", () => fs.rmSync(outdir, { recursive: true, force: true }));
    const tarballFile = path.join(outdir, "image.tar");
    if (cdk.Stack.of(scope).bundlingRequired)
        build([entry, ...flags, "--package=image"], outdir);
    else
        fs.writeFileSync(tarballFile, "");
    const { repository, imageTag } = new ecrAssets.TarballImageAsset(scope, id, { tarballFile });
    return lambda.Code.fromEcrImage(repository, { tagOrDigest: imageTag });
}
module.exports = { defaultBun, folderCode, imageCode, sharedLayer };
