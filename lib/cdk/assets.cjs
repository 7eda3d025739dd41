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
const cli = require("../tools/cli/from-node.cjs");
function runHooks(commands, { entry, env, hooks: { cwd } }) {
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
function folderCode(build) {
    const { entry, flags, env, hooks } = build;
    const args = [entry, ...flags, "--no-zip"];
    const make = (outdir) => {
        runHooks(hooks.before(outdir), build);
        cli.run(["build", ...args, `--outdir=${outdir}`], { env });
        runHooks(hooks.after(outdir), build);
    };
    const identity = [...args, JSON.stringify(env ?? {}), ...hooks.before("out"), ...hooks.after("out")];
    return bundledCode(path.dirname(entry), identity, make, cdk.BundlingOutput.NOT_ARCHIVED);
}
function sharedLayer(user, architecture, flags) {
    const stack = cdk.Stack.of(user);
    const args = ["--layer", ...flags];
    const id = `BunstrapLayer${crypto.createHash("sha256").update(args.join(" ")).digest("hex").slice(0, 8)}`;
    const make = (outdir) => cli.buildLayer(flags, outdir);
    return (stack.node.tryFindChild(id) ??
        new lambda.LayerVersion(stack, id, {
            code: bundledCode(__dirname, args, make, cdk.BundlingOutput.ARCHIVED),
            compatibleRuntimes: [lambda.Runtime.PROVIDED_AL2023],
            compatibleArchitectures: [architecture],
            description: "The Bun that bunstrap functions share",
        }));
}
function imageCode(scope, id, build) {
    const outdir = fs.mkdtempSync(path.join(os.tmpdir(), "bunstrap-image-"));
    // Without staging, CDK reads the file where it lies until the app ends.
    process.once("exit", () => fs.rmSync(outdir, { recursive: true, force: true }));
    const tarballFile = path.join(outdir, "image", "image.tar");
    fs.mkdirSync(path.dirname(tarballFile));
    if (cdk.Stack.of(scope).bundlingRequired)
        buildImage(build, outdir);
    else
        fs.writeFileSync(tarballFile, "");
    const { repository, imageTag } = new ecrAssets.TarballImageAsset(scope, id, { tarballFile });
    return lambda.Code.fromEcrImage(repository, { tagOrDigest: imageTag });
}
/** Nothing can be added to a finished image, so all hooks run first, and what they write is included. */
function buildImage(build, outdir) {
    const added = path.join(outdir, "added");
    fs.mkdirSync(added);
    runHooks([...build.hooks.before(added), ...build.hooks.after(added)], build);
    const include = fs.readdirSync(added).length > 0 ? [`--include=${added}=.`] : [];
    cli.run(["build", build.entry, ...build.flags, ...include, `--outdir=${path.join(outdir, "image")}`], {
        env: build.env,
    });
}
module.exports = { folderCode, imageCode, sharedLayer };
