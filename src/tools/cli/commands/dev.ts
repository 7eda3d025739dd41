import { createInterface } from "node:readline";
import { Command, Option } from "commander";
import { attempt } from "../../../runtime/errors.js";
import { type DevServer, startDevServer } from "../../dev/dev-server.js";
import type { Invoker } from "../../emulator/local-function.js";
import { eventStore, namedOrTypedEvent } from "../../project/events.js";
import { type Settings, withSettings } from "../../project/settings.js";
import { UserError } from "../../user-error.js";
import { addLocalFlags, LocalCode, localFunction } from "../local-code.js";
import { invokeAndPrint } from "../result-printer.js";
import { interrupted, note, paint, printError, quote } from "../terminal.js";

const DEFAULT_PORT = 9000;
const CHECK_FILES_MS = 100;

export function devCommand(): Command {
  const command = new Command("dev")
    .description("Run a local Lambda that reloads on save, with the Invoke API and a Function URL")
    .option(
      "--port <number>",
      `for the Invoke API and the page; the Function URL takes the next (default: ${DEFAULT_PORT})`,
      Number,
    )
    .addOption(
      new Option("--mode <name>", "where you send events from (default: browser)").choices(["browser", "terminal"]),
    );
  return addLocalFlags(command)
    .addHelpText("after", "\nExample:\n  bunstrap dev src/index.ts --port 3000 --env-file .env")
    .action((entry: string | undefined, flags: Settings) => {
      const settings = withSettings(flags, entry);
      return develop(settings, new LocalCode(settings, flags, entry));
    });
}

async function develop(settings: Settings, code: LocalCode): Promise<void> {
  const closed = Promise.withResolvers<void>();
  void interrupted().then(closed.resolve);
  await using local = localFunction(settings, code);
  await using server = startDevServer(local, {
    port: settings.port ?? DEFAULT_PORT,
    events: eventStore,
    onClose: closed.resolve,
  });

  code.onBuild = (problem, tookMs): void => {
    server.showBuild(problem);
    if (problem) printError(problem);
    else note(paint("dim", `Loaded in ${tookMs.toFixed(0)} ms`));
  };
  await local.refresh();
  using _watching = setInterval(() => code.isStale && local.refresh(), CHECK_FILES_MS);
  printAddresses(server);

  if (settings.mode === "terminal") await Promise.race([closed.promise, readEvents(server.invoker, closed.promise)]);
  else {
    if (process.stdout.isTTY) openBrowser(server.url);
    await closed.promise;
  }
}

function printAddresses({ url, functionUrl, invoker }: DevServer): void {
  note(`\n  Page and Invoke API  ${paint("cyan", url)}`);
  note(`  Function URL         ${paint("cyan", functionUrl)}\n`);
  note(paint("dim", `  aws lambda invoke --endpoint-url ${url} --function-name ${quote(invoker.name)} out.json\n`));
}

async function readEvents(target: Invoker, closed: Promise<void>): Promise<void> {
  const { isTTY } = process.stdin;
  const lines = createInterface({ input: process.stdin, output: isTTY ? process.stderr : undefined });
  void closed.then(() => lines.close());
  const prompt = (): void => attempt(() => lines.prompt(), undefined);
  note("Type an event as JSON, or the name of an example or of a file in test-events. `exit` quits.");
  prompt();
  for await (const typed of lines) {
    const line = typed.trim();
    if (line === "exit") break;
    try {
      if (line) await invokeAndPrint(target, namedOrTypedEvent(line), true);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      printError(error.message);
    }
    prompt();
  }
  lines.close();
}

/** It may fail, as the address is on the screen too. */
function openBrowser(url: string): void {
  const opener = { darwin: "open", win32: "explorer" }[process.platform as string] ?? "xdg-open";
  attempt(() => Bun.spawn([opener, url], { stdio: ["ignore", "ignore", "ignore"], detached: true }).unref(), undefined);
}
