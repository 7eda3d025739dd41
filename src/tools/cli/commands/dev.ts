import { createInterface } from "node:readline";
import { Command } from "commander";
import { attempt } from "../../../runtime/errors.js";
import type { DevServer } from "../../dev/dev-server.js";
import type { ServedFunction } from "../../dev/served.js";
import { definesAndLoaders } from "../../project/defines-and-loaders.js";
import { namedOrTypedEvent } from "../../project/events.js";
import { chooseFunctions, type ProjectFunction } from "../../project/functions.js";
import { localVariables } from "../../project/local-variables.js";
import { DEFAULT_PORT, DEV } from "../../project/setting-table.js";
import { readProject } from "../../project/settings.js";
import { quote } from "../../shell.js";
import { UserError } from "../../user-error.js";
import { addLocalFlags, addSettings } from "../flags.js";
import { invokeAndPrint } from "../result-printer.js";
import { type Local, type LocalFlags, runLocally } from "../run-locally.js";
import { labelled } from "../side-by-side.js";
import { interrupted, note, paint, printError, progress } from "../terminal.js";

const CHECK_FILES_MS = 100;
const CHECK_SETTINGS_MS = 500;

export function devCommand(): Command {
  const command = addSettings(new Command("dev"), DEV).description(
    "Run a local Lambda that reloads on save, with the Invoke API and a Function URL",
  );
  return addLocalFlags(command)
    .addHelpText("after", "\nExample:\n  bunstrap dev src/index.ts --port 3000 --env-file .env")
    .action((entry: string | undefined, flags: LocalFlags) => {
      // A native build takes too long for a reload, so only the flag asks for one here, and not the setting.
      const functions = chooseFunctions({ native: false, ...flags }, entry);
      return develop(functions, flags, entry);
    });
}

async function develop(
  functions: readonly ProjectFunction[],
  flags: LocalFlags,
  entry: string | undefined,
): Promise<void> {
  const closed = Promise.withResolvers<void>();
  void interrupted().then(closed.resolve);
  const { settings } = functions[0] as ProjectFunction;
  await using cleanup = new AsyncDisposableStack();
  const locals: (Local & { readonly it: ProjectFunction })[] = [];
  for (const [index, it] of functions.entries()) {
    const place = { index, showsKey: functions.length > 1, waitsForDebugger: false };
    locals.push({ it, ...cleanup.use(await runLocally(it, flags, entry, place)) });
  }
  const hosted = locals.map(({ it: { key, name, settings }, running }) => ({
    key,
    name,
    invoker: running,
    hasUrl: key === undefined || Boolean(settings.url),
  }));
  const { startDevServer } = await import("../../dev/dev-server.js");
  const server = cleanup.use(
    startDevServer(hosted, { port: settings.port ?? DEFAULT_PORT, onClose: closed.resolve, warn: progress.warn }),
  );

  for (const [index, { it, code }] of locals.entries()) {
    code.onBuild = (problem, tookMs): void => {
      server.showBuild(index, problem);
      if (problem) printError(labelled(it, problem));
      else note(paint("dim", labelled(it, `Loaded in ${tookMs.toFixed(0)} ms`)));
    };
  }
  await Promise.all(locals.map(({ running }) => running.reload()));
  using _watching = setInterval(
    () => locals.map(({ code, running }) => code.isStale && running.reload()),
    CHECK_FILES_MS,
  );
  using _settings = warnOfNewSettings();
  printAddresses(
    server,
    await localVariables(settings, flags.env).then(
      ({ AWS_REGION }) => AWS_REGION,
      () => settings.region,
    ),
  );

  if (settings.mode === "terminal") await Promise.race([closed.promise, readEvents(server.functions, closed.promise)]);
  else {
    if (process.stdout.isTTY) openBrowser(server.url);
    await closed.promise;
  }
}

/** Ports, functions and limits are set up once, so a change needs a restart. */
function warnOfNewSettings(): Disposable {
  const read = (): string => attempt(() => JSON.stringify([readProject(), definesAndLoaders({})]), "unreadable");
  let last = read();
  return setInterval(() => {
    const before = last;
    last = read();
    if (last !== before) progress.warn("The settings have changed. Start `dev` again to use them");
  }, CHECK_SETTINGS_MS);
}

function printAddresses({ url, functions }: DevServer, region = "us-east-1"): void {
  const urls = functions.flatMap(({ key, functionUrl }) =>
    functionUrl ? `  Function URL         ${paint("cyan", functionUrl)}  ${key ?? ""}`.trimEnd() : [],
  );
  const example = `aws lambda invoke --endpoint-url ${url} --region ${quote(region)} --function-name ${quote(functions[0]?.label ?? "")} out.json`;
  note(["", `  Page and Invoke API  ${paint("cyan", url)}`, ...urls, "", paint("dim", `  ${example}`), ""].join("\n"));
}

async function readEvents(functions: readonly ServedFunction[], closed: Promise<void>): Promise<void> {
  const { isTTY } = process.stdin;
  const lines = createInterface({ input: process.stdin, output: isTTY ? process.stderr : undefined });
  void closed.then(() => lines.close());
  const prompt = (): void => attempt(() => lines.prompt(), undefined);
  note("Type an event as JSON, or the name of an example or of a file in test-events. `exit` quits.");
  if (functions.length > 1)
    note(`Put a function's key first to send to it, from then on: ${functions.map(({ key }) => key).join(", ")}.`);
  let target = functions[0] as ServedFunction;
  prompt();
  for await (const typed of lines) {
    const [word = ""] = typed.trim().split(/\s/, 1);
    const named = functions.find(({ key }) => key === word);
    const line = typed
      .trim()
      .slice(named ? word.length : 0)
      .trim();
    target = named ?? target;
    if (line === "exit") break;
    try {
      if (line) await invokeAndPrint(target.history, namedOrTypedEvent(line), true);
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
