import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { Sandbox } from "bunstrap/testing";
import { attempt } from "../../src/runtime/errors.js";
import { sharedBunFile } from "../../src/tools/build/artifacts/shared-bun.js";
import { build } from "../../src/tools/build/build.js";
import { NATIVE_BUN } from "../../src/tools/build/bun-release.js";
import { HOST_TARGET } from "../../src/tools/build/options.js";
import { QEMU, ROOT } from "./tools.js";

export const TRANSPORTS = ["fetch", "socket"];

export const NATIVE = { native: true, bun: NATIVE_BUN };

const QUIET = { step() {}, warn() {} };

/** Runs `make` in whichever of the test processes asks first. The others wait for its result. */
async function oncePerRun(key, make) {
  const place = join(process.env.BUNSTRAP_TEST_SCRATCH, `once-${Bun.hash(key)}`);
  const result = `${place}/result.json`;
  const isFirst = attempt(() => mkdirSync(place) ?? true, false);
  if (isFirst) {
    const outcome = await make(`${place}/out`).then(
      (value) => ({ value }),
      ({ message }) => ({ message }),
    );
    writeFileSync(`${result}.new`, JSON.stringify(outcome));
    renameSync(`${result}.new`, result);
  }
  while (!existsSync(result)) await Bun.sleep(20);
  const { value, message } = JSON.parse(readFileSync(result, "utf8"));
  if (message) throw new Error(message);
  return value;
}

function sharedBunFor({ target = HOST_TARGET, bun, pack = true }) {
  return oncePerRun(`Bun ${[target, bun ?? Bun.version, pack]}`, () => sharedBunFile({ target, bun, pack }, QUIET));
}

/** Builds once per run, as users get it: compiled and packed. A bare name is a fixture; null is the layer. */
export function executable(name, { transport = "fetch", target = HOST_TARGET, pack = true, ...rest } = {}) {
  if (name === null && transport === "fetch") return sharedBunFor({ target, pack, ...rest });
  const entry = name === null ? undefined : resolve(ROOT, name.includes("/") ? "" : "test/fixtures", name);
  const options = { entry, transport, target, pack, zip: false, ...rest };
  return oncePerRun(JSON.stringify(options), async (outdir) => (await build({ outdir, ...options }, QUIET)).codePath);
}

/** By default it runs on the shared Bun, as a whole executable takes five times as long to build. */
export async function commandOf(name, { transport, build = name ? { package: "shared" } : {} } = {}) {
  if (process.env.BUNSTRAP_TEST_NATIVE && name) build = { ...build, ...NATIVE, package: "single" };
  const emulated = build.target === "bun-linux-arm64" && process.arch !== "arm64";
  const shared = build.package === "shared" ? [await sharedBunFor(build)] : [];
  return [...(emulated ? QEMU : []), ...shared, await executable(name, { ...build, transport })];
}

/** `use` picks a handler from a fixture that holds several. */
export async function start(name, { use, env, transport, build, wrap = (command) => command, ...options } = {}) {
  const command = await commandOf(name, { transport, build });
  return Sandbox.start({
    command: wrap(command),
    cwd: join(command.at(-1), ".."),
    initTimeoutMs: 60_000,
    env: { USE: use, ...env },
    ...options,
  });
}

export async function invokeOnce(name, event, options) {
  await using lambda = await start(name, options);
  return Object.assign(await lambda.invoke(event), { logs: lambda.logs });
}

export const statuses = (lambda, route) =>
  lambda.api.requests.filter((request) => request.route === route).map(({ status }) => status);
