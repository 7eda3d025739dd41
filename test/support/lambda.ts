import { join, resolve } from "node:path";
import { Sandbox } from "bunstrap/testing";
import { sharedBunFile } from "../../src/tools/build/artifacts/shared-bun.js";
import { build } from "../../src/tools/build/build.js";
import { HOST_TARGET } from "../../src/tools/build/options.js";
import { folder, QEMU, ROOT } from "./tools.js";

export const TRANSPORTS = ["fetch", "socket"];

const QUIET = { step() {}, warn() {} };

const builds = new Map();

/** Builds once per run, as users get it: compiled and packed. A bare name is a fixture; null is the layer. */
export function executable(name, { transport = "fetch", ...rest } = {}) {
  const options = { transport, ...rest };
  const key = JSON.stringify([name, options]);
  const entry =
    name === null ? undefined : name.includes("/") ? resolve(ROOT, name) : join(ROOT, "test/fixtures", name);
  const settings = { entry, target: HOST_TARGET, outdir: folder(), zip: false, pack: true, ...options };
  if (!builds.has(key))
    builds.set(
      key,
      build(settings, QUIET).then((built) => built.codePath),
    );
  return builds.get(key);
}

/** `use` picks a handler from a fixture that holds several. Without `build`, it runs on the shared Bun, which is quick. */
export async function start(
  name,
  { use, env, transport, wrap = (command) => command, build = name ? { package: "shared" } : {}, ...options } = {},
) {
  const path = await executable(name, { ...build, transport });
  const emulated = build.target === "bun-linux-arm64" && process.arch !== "arm64";
  const shared =
    build.package === "shared" ? [await sharedBunFile({ target: HOST_TARGET, pack: true, ...build }, QUIET)] : [];
  const command = wrap([...(emulated ? QEMU : []), ...shared, path]);
  return Sandbox.start({
    command,
    cwd: join(path, ".."),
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
