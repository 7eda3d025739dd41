// The `bunstrap` command.

import { runCommand } from "./program.js";

// A reader such as `head` may leave early.
process.stdout.on("error", () => {});
// An upload that was left must not hold the exit up.
if ((await runCommand(process.argv.slice(2))) === "failed") process.stderr.write("", () => process.exit(1));
