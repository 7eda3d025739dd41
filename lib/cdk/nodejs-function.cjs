"use strict";
// What the props of CDK's NodejsFunction mean for a bunstrap build.
const fs = require("node:fs");
const path = require("node:path");
const url = require("node:url");
const TAKEN = ["define", "loader", "nodeModules", "externalModules", "commandHooks", "tsconfig", "environment"];
/** These steer esbuild's output, or the Docker that it may run in. */
const PASSED_OVER = `minify sourceMap sourceMapMode sourcesContent target logLevel keepNames metafile charset format mainFields
  bundleAwsSDK esbuildVersion preCompilation assetHash forceDockerBundling bundlingFileAccess`.split(/\s+/);
/** The usual banner gives an ES module `require` and `__dirname`, which it has here anyway. */
const SHIM = /^(import\b[^;]*["'](node:)?(module|url|path)["']|(const|let|var) (require|__dirname|__filename)\b.*)$/;
const LOCKFILES = ["pnpm-lock.yaml", "yarn.lock", "bun.lock", "bun.lockb", "package-lock.json"];
/** Anything that was ignored in silence would give a function that builds, and fails when it is called. */
function checkBundling(id, bundling) {
    const isShim = (text) => text.split(/[;\n]/).every((line) => !line.trim() || SHIM.test(line.trim()));
    const isEmpty = (value) => value === undefined || (typeof value === "object" && Object.keys(value ?? {}).length === 0);
    const refused = Object.entries(bundling)
        .filter(([key, value]) => !TAKEN.includes(key) && !PASSED_OVER.includes(key) && !isEmpty(value) && !(key === "banner" && isShim(value)))
        .map(([key]) => `bundling.${key}`);
    if (refused.length > 0)
        throw new Error(`${id}: BunstrapFunction does not take ${refused.join(", ")}. Remove that, or do the same with \`plugin\`, \`define\` or an import in your code`);
}
/** Of `externalModules`, those that a layer must hold. Nothing provides the AWS SDK, so it is always bundled. */
function layerPackages({ externalModules = [], nodeModules = [] }) {
    return externalModules.filter((name) => !/^(aws-sdk$|@aws-sdk\/|@smithy\/|\*$)/.test(name) && !nodeModules.includes(name));
}
/** `stack.Orders.ts`, beside the file whose code makes the construct. */
function defaultEntry(id, construct) {
    const format = Error.prepareStackTrace;
    const caller = {};
    Error.prepareStackTrace = (_, sites) => sites;
    Error.captureStackTrace(caller, construct);
    const file = caller.stack?.[0]?.getFileName() ?? "";
    Error.prepareStackTrace = format;
    const stem = (file.startsWith("file:") ? url.fileURLToPath(file) : file).replace(/\.\w+$/, `.${id}`);
    const entry = ["ts", "js", "mjs", "mts", "cts", "cjs"]
        .map((type) => `${stem}.${type}`)
        .find((it) => fs.existsSync(it));
    if (!entry)
        throw new Error(`${id}: there is no ${stem}.ts. Write that, or give the function an \`entry\``);
    return entry;
}
function hooksOf({ bundling = {}, projectRoot, depsLockFilePath }) {
    const { commandHooks: hooks, nodeModules = [] } = bundling;
    const cwd = path.resolve(projectRoot ?? (depsLockFilePath ? path.dirname(depsLockFilePath) : (folderWithLockfile(process.cwd()) ?? ".")));
    return {
        cwd,
        before: (outdir) => [
            ...(hooks?.beforeBundling(cwd, outdir) ?? []),
            ...((nodeModules.length > 0 && hooks?.beforeInstall(cwd, outdir)) || []),
        ].filter(Boolean),
        after: (outdir) => (hooks?.afterBundling(cwd, outdir) ?? []).filter(Boolean),
    };
}
function folderWithLockfile(folder) {
    if (LOCKFILES.some((name) => fs.existsSync(path.join(folder, name))))
        return folder;
    return folder === path.dirname(folder) ? undefined : folderWithLockfile(path.dirname(folder));
}
module.exports = { checkBundling, defaultEntry, hooksOf, layerPackages };
