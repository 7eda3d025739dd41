import { Command } from "commander";
import { hostBun } from "../../build/bun-release.js";
import { readProject } from "../../project/settings.js";
import { progress, STOP_SIGNALS } from "../terminal.js";

/** npm and pnpm put no Bun on the PATH. */
export function bunCommand(): Command {
  return new Command("bun")
    .description("Run the project's Bun, as in `bunstrap bun test`")
    .argument("[arguments...]")
    .helpOption(false)
    .allowUnknownOption()
    .passThroughOptions()
    .action(async (args: string[]) => {
      const child = Bun.spawn([await hostBun(readProject().bun, progress), ...args], {
        stdio: ["inherit", "inherit", "inherit"],
      });
      for (const signal of STOP_SIGNALS) process.on(signal, () => child.kill(signal));
      process.exitCode = await child.exited;
    });
}
