"use strict";
// Finds the Bun that this package depends on. The page profiles fit that build alone.
const childProcess = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const PACKAGE_ROOT = path.dirname(require.resolve("bunstrap/package.json"));
/** The first that compiles to machine code, and that can trim itself. */
const NATIVE_BUN = "1.5.0";
function pinnedVersion(isNative = false) {
    return isNative ? NATIVE_BUN : require("bunstrap/package.json").dependencies.bun;
}
function pinnedBun() {
    if (process.versions.bun === pinnedVersion())
        return process.execPath;
    const bunFolder = folderOf("bun", PACKAGE_ROOT);
    if (!bunFolder)
        return undefined;
    const system = process.platform === "win32" ? "windows" : process.platform;
    const name = `@oven/bun-${system}-${process.arch === "arm64" ? "aarch64" : process.arch}`;
    const binary = process.platform === "win32" ? "bun.exe" : "bun";
    const [usual, forMusl] = [name, `${name}-musl`]
        .map((id) => folderOf(id, bunFolder))
        .map((folder) => folder && path.join(folder, "bin", binary));
    // The install script moves the right binary here. Yarn 1 installs the one for musl on any Linux.
    const moved = path.join(bunFolder, "bin", "bun.exe");
    const isOnAlpine = fs.existsSync("/etc/alpine-release");
    const isBinary = (file) => (fs.statSync(file ?? "", { throwIfNoEntry: false })?.size ?? 0) > 1 << 20;
    return (isOnAlpine ? [forMusl, moved] : [usual, moved, forMusl]).find(isBinary);
}
function folderOf(name, from) {
    const candidate = path.join(from, "node_modules", name);
    if (fs.existsSync(candidate))
        return fs.realpathSync(candidate);
    return from === path.dirname(from) ? undefined : folderOf(name, path.dirname(from));
}
/** A fresh clone has none of its dependencies, and neither has one that npm has linked to. */
function installIfClone() {
    if (folderOf("commander", PACKAGE_ROOT) && folderOf("bun", PACKAGE_ROOT))
        return;
    if (!fs.existsSync(path.join(PACKAGE_ROOT, "bun.lock")))
        return;
    const [bun = "", ...args] = process.versions.bun ? [process.execPath] : ["npx", "-y", `bun@${pinnedVersion()}`];
    console.error("Installing bunstrap's dependencies…");
    const install = [...args, "install", "--frozen-lockfile", "--silent"];
    childProcess.spawnSync(bun, install, { cwd: PACKAGE_ROOT, stdio: ["ignore", "ignore", "inherit"] });
}
/** The command line's program and first arguments. Without the pinned Bun, any will do. */
function cliCommand() {
    installIfClone();
    const bun = pinnedBun() ?? (process.versions.bun ? process.execPath : "bun");
    // Bun would otherwise load .env, and hand its secrets to whatever we start.
    const tools = path.join(PACKAGE_ROOT, "src", "tools");
    return [
        bun,
        "--no-env-file",
        "--no-install",
        `--config=${path.join(tools, "no-settings.toml")}`,
        path.join(tools, "cli", "main.ts"),
    ];
}
module.exports = { cliCommand, pinnedVersion };
