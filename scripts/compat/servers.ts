// Compares a server under --server with the same one, run as its makers intend and asked directly.

import { join } from "node:path";
import { $ } from "bun";
import { peerCommand } from "../../bench/peer.js";
import { freePort } from "../../src/handlers/web/server/listeners.js";
import { urlEvent } from "../../src/tools/dev/url-event.js";
import { Sandbox } from "../../src/tools/emulator/sandbox.js";
import { scratchFolder } from "../../src/tools/scratch.js";
import { expectSame, type Passed } from "./handlers.js";
import { QUIET_LIBRARIES, withProjectHidden } from "./observe.js";
import { buildInto, forNode, PROJECT } from "./programs.js";

/** Full-stack projects: the tool that builds each, what it writes, and where its static files are. */
const BUILT: Readonly<
  Record<string, { readonly tool: string; readonly entry: string; readonly include: readonly string[] }>
> = {
  astro: { tool: "astro", entry: "build/server/entry.mjs", include: ["build/client"] },
  sveltekit: { tool: "vite", entry: "build/index.js", include: ["build/client", "build/prerendered"] },
};

const HOST = "shop.example";
const HEADERS = { host: HOST, cookie: "seen=yes", "accept-encoding": "identity" };
const REQUESTS: readonly [string, RequestInit?][] = [
  ["/?q=a%20b"],
  ["/moved"],
  ["/about"],
  ["/robots.txt"],
  ["/logo.bin"],
  ["/absent"],
  ["/", { method: "HEAD" }],
  ["/echo", { method: "POST", body: Uint8Array.of(0, 255, 128), headers: { "content-type": "image/png" } }],
];

const requestsTo = (origin: string): Request[] =>
  REQUESTS.map(([path, init]) => new Request(origin + path, { ...init, headers: { ...HEADERS, ...init?.headers } }));

function seen(status: number, headers: Headers, body: Uint8Array): object {
  const [location, encoding] = ["location", "content-encoding"].map((name) => headers.get(name));
  // zlib's builds differ in a byte of their header.
  const content = encoding === "gzip" ? Bun.gunzipSync(new Uint8Array(body)) : body;
  return { status, location, encoding, cookies: headers.getSetCookie(), body: Buffer.from(content).toString("latin1") };
}

async function askDirectly(command: readonly string[], cwd: string): Promise<object[]> {
  const PORT = String(freePort());
  await using server = Bun.spawn([...command], {
    cwd,
    env: { ...QUIET_LIBRARIES, PORT, HOST: "127.0.0.1" },
    stdout: "ignore",
  });
  const origin = `http://127.0.0.1:${PORT}`;
  for (let tries = 0; !(await fetch(origin).catch(() => undefined)); tries++) {
    if (tries > 600 || server.exitCode !== null) throw new Error("does not start on its own either");
    await Bun.sleep(50);
  }
  const results: object[] = [];
  for (const request of requestsTo(origin)) {
    const response = await fetch(request, { redirect: "manual", decompress: false });
    results.push(seen(response.status, response.headers, await response.bytes()));
  }
  return results;
}

async function askThroughLambda(folder: string): Promise<object[]> {
  const command = withProjectHidden(join(folder, "bootstrap"));
  await using lambda = await Sandbox.start({
    command,
    cwd: folder,
    env: QUIET_LIBRARIES,
    memoryMB: 1024,
    timeoutMs: 60_000,
    initTimeoutMs: 60_000,
  });
  const results: object[] = [];
  for (const request of requestsTo(`http://${HOST}`)) {
    const outcome = await lambda.invoke(await urlEvent(request, "id"));
    if (outcome.error) throw new Error([outcome.error.errorMessage, ...lambda.logs].join("\n"));
    const { statusCode, headers, cookies = [], body, isBase64Encoded } = outcome.json<Record<string, never>>();
    const all = new Headers([
      ...Object.entries<string>(headers ?? {}),
      ...cookies.map((cookie) => ["set-cookie", cookie]),
    ]);
    results.push(seen(statusCode ?? 0, all, Buffer.from(body ?? "", isBase64Encoded ? "base64" : "utf8")));
  }
  return results;
}

/** Throws if they differ. */
export async function compareServer(path: string, name: string): Promise<Passed> {
  using outdir = scratchFolder("compat");
  const [node = ""] = await peerCommand();
  const built = BUILT[name];
  const [cwd, entry] = built ? [path, join(path, built.entry)] : [PROJECT, path];
  if (built)
    await $`${node} ${join(PROJECT, "node_modules/.bin", built.tool)} build`
      .cwd(cwd)
      .env({ ...process.env, ...QUIET_LIBRARIES })
      .quiet();
  const expected = await askDirectly([name === "bun-serve" ? process.execPath : node, await forNode(entry)], cwd);
  const shipped = await buildInto(
    outdir.path,
    [entry, "--server", ...(built?.include.map((it) => `--include=${it}`) ?? [])],
    cwd,
  );
  for (const [index, result] of (await askThroughLambda(outdir.path)).entries()) expectSame(result, expected[index]);
  return { shipped };
}
