"use strict";
// Runs the command line for the CDK construct and the Serverless plugin, which themselves run on Node.
const childProcess = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const pinned = require("./pinned-bun.cjs");
const IS_WINDOWS = process.platform === "win32";
const quoted = (word) => (IS_WINDOWS ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`);
/** A result for each job. Progress and warnings go to stderr as they come. */
function buildAll(order, shell) {
    const file = path.join(fs.mkdtempSync(path.join(os.tmpdir(), "bunstrap-")), "order.json");
    try {
        // An empty list names nothing, and so leaves the project's setting.
        fs.writeFileSync(file, JSON.stringify(order, (key, value) => (key !== "jobs" && value?.length === 0 ? undefined : value)));
        const failure = runWithin(shell, [...pinned.cliCommand(), "build-all", file]);
        const answer = JSON.parse(fs.readFileSync(file, "utf8"));
        if ("problem" in answer)
            throw new Error(answer.problem);
        if ("results" in answer && !failure)
            return answer.results;
        throw new Error(`${hasHooks(shell) ? "A command hook" : "The build"} for ${order.jobs[0]?.entry} failed: ${failure ?? "it ended early"}`);
    }
    finally {
        fs.rmSync(path.dirname(file), { recursive: true, force: true });
    }
}
const hasHooks = (shell) => Boolean(shell?.before.length || shell?.after.length);
/** Returns how it failed, if it did. */
function runWithin(shell, command) {
    const options = {
        env: { ...process.env, ...shell?.env },
        stdio: ["ignore", 2, 2],
    };
    const { status, error } = hasHooks(shell)
        ? childProcess.spawnSync([...shell.before, command.map(quoted).join(" "), ...shell.after].join(" && "), {
            ...options,
            cwd: shell.cwd,
            shell: IS_WINDOWS || "bash",
        })
        : childProcess.spawnSync(command[0], command.slice(1), options);
    return status === 0 ? undefined : (error?.message ?? `exit status ${status}`);
}
const aliases = new Map();
function runtimeAlias(target, bun) {
    const [program, ...args] = [...pinned.cliCommand(), "runtime-alias", `--target=${target}`, `--bun=${bun}`];
    const alias = aliases.get(target + bun) ?? childProcess.execFileSync(program, args, { encoding: "utf8" }).trim();
    aliases.set(target + bun, alias);
    return alias;
}
/** A function and its layer or runtime must agree on the Bun, so both are told. */
function defaultBun(native, cwd = ".") {
    const file = path.join(cwd, "package.json");
    const manifest = fs.existsSync(file) ? fs.readFileSync(file, "utf8").replace(/^\uFEFF/, "") : "{}";
    const settings = JSON.parse(manifest).bunstrap;
    return settings?.bun ?? pinned.pinnedVersion(native ?? settings?.native);
}
function targetOf(architecture) {
    return `bun-linux-${architecture === "arm64" ? "arm64" : "x64"}`;
}
module.exports = { buildAll, defaultBun, runtimeAlias, targetOf };
