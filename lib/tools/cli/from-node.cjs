"use strict";
// Runs the command line for the CDK construct and the Serverless plugin, which themselves run on Node.
const childProcess = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const pinned = require("./pinned-bun.cjs");
function toFlags(values) {
    return Object.entries(values).flatMap(([key, value]) => {
        const name = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
        if (value === undefined)
            return [];
        if (typeof value === "boolean")
            return `--${value ? "" : "no-"}${name}`;
        const items = typeof value === "string"
            ? [value]
            : Array.isArray(value)
                ? value
                : Object.entries(value).map((pair) => pair.join("="));
        return items.map((item) => `--${name}=${item}`);
    });
}
/** Returns what it printed. Its progress and warnings go to this process's stderr. */
function run(args, { cwd, env } = {}) {
    const [bun, ...cli] = pinned.cliCommand();
    const options = { cwd, env: { ...process.env, ...env }, encoding: "utf8" };
    const { status, stdout, stderr, error } = childProcess.spawnSync(bun, [...cli, ...args], options);
    if (status !== 0)
        throw new Error(`bunstrap could not ${args[0]} ${args[1]}\n${error?.message ?? stderr}`);
    process.stderr.write(stderr);
    return stdout.trim();
}
/** Writes layer.zip, with nothing of the project's settings in it. */
function buildLayer(flags, outdir) {
    run(["build", "--layer", ...flags, `--outdir=${outdir}`], { cwd: outdir });
    fs.rmSync(path.join(outdir, "bootstrap"));
}
function runtimeAlias(target, bun) {
    return run(["runtime-alias", ...toFlags({ target, bun })]);
}
/** A function and its layer or runtime must agree on the Bun, so both are told. */
function defaultBun(cwd = ".") {
    const file = path.join(cwd, "package.json");
    const manifest = fs.existsSync(file) ? fs.readFileSync(file, "utf8").replace(/^\uFEFF/, "") : "{}";
    return JSON.parse(manifest).bunstrap?.bun ?? pinned.pinnedVersion();
}
function targetOf(architecture) {
    return `bun-linux-${architecture === "arm64" ? "arm64" : "x64"}`;
}
module.exports = { buildLayer, defaultBun, run, runtimeAlias, targetOf, toFlags };
