#!/usr/bin/env -S node --
"use strict";
// The `bunstrap` on the PATH. It runs on Node or on any Bun, and starts the pinned Bun.
// Without the `--` above, Node would take our --env-file for its own.
Object.defineProperty(exports, "__esModule", { value: true });
const childProcess = require("node:child_process");
const pinned = require("./pinned-bun.cjs");
const [bun, ...args] = pinned.cliCommand();
const child = childProcess.spawn(bun, [...args, ...process.argv.slice(2)], { stdio: "inherit" });
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"])
    process.on(signal, () => child.kill(signal));
child.on("exit", (code) => process.exit(code ?? 1));
child.on("error", (error) => {
    console.error(`error: could not start Bun (${error.message}). Install bunstrap again, with its optional dependencies`);
    process.exit(1);
});
