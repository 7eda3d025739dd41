// Compares a server under --server with the same one, run as its makers intend and asked directly.

import { cpSync, existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { peerCommand } from "../../bench/peer.js";
import { freePort } from "../../src/handlers/web/server/listeners.js";
import { urlEvent } from "../../src/tools/dev/url-event.js";
import { Sandbox } from "../../src/tools/emulator/sandbox.js";
import { scratchFolder } from "../../src/tools/scratch.js";
import { expectSame, type Passed, refusalOf, type Wishes } from "./handlers.js";
import { asOnLambda, QUIET_LIBRARIES } from "./observe.js";
import { buildInto, forNode, PROJECT, runTool } from "./programs.js";

type Asked = readonly [path: string, init?: RequestInit];
type Seen = Record<string, unknown> & { readonly status: number; readonly body: string };

interface FullStack {
  /** Its own tool, which builds it. */
  readonly tool?: string;
  readonly entry: string;
  readonly include?: readonly string[];
  /** Set if it has a route /stream, and a picture here. */
  readonly image?: string;
}

const BUILT: Readonly<Record<string, FullStack>> = {
  adonis: { entry: "app/bin/server.js" },
  nitro: { tool: "nitro", entry: ".output/server/index.mjs" },
  astro: { tool: "astro", entry: "build/server/entry.mjs", include: ["build/client"] },
  sveltekit: { tool: "vite", entry: "build/index.js", include: ["build/client", "build/prerendered"] },
  next: {
    tool: "next",
    entry: ".next/standalone/servers/next/server.js",
    image: "/_next/image?url=%2Fphoto.png&w=32&q=75",
  },
  nuxt: { tool: "nuxt", entry: ".output/server/index.mjs", image: "/photo.png" },
  "react-router": { tool: "react-router", entry: "server.js", include: ["build/client"], image: "/photo.png" },
};

const HOST = "shop.example";
const HEADERS = { host: HOST, cookie: "seen=yes", "accept-encoding": "identity" };
const REQUESTS: readonly Asked[] = [
  ["/?q=a%20b"],
  ["/moved"],
  ["/about"],
  ["/robots.txt"],
  ["/logo.bin"],
  ["/absent"],
  ["/", { method: "HEAD" }],
  ["/echo", { method: "POST", body: Uint8Array.of(0, 255, 128), headers: { "content-type": "image/png" } }],
];

const requestTo = (origin: string, [path, init]: Asked): Request =>
  new Request(origin + path, { ...init, headers: { ...HEADERS, ...init?.headers } });

function seen(status: number, headers: Headers, body: Uint8Array): Seen {
  const [location, encoding] = ["location", "content-encoding"].map((name) => headers.get(name));
  // zlib's builds differ in a byte of their header.
  const content = encoding === "gzip" ? Bun.gunzipSync(new Uint8Array(body)) : body;
  // Nuxt writes the time into each page.
  const text = Buffer.from(content)
    .toString("latin1")
    .replace(/\b\d{13}\b/g, "time");
  return { status, location, encoding, cookies: headers.getSetCookie(), body: text };
}

/** It adds a request for a script that the first page names. */
async function askDirectly(command: readonly string[], cwd: string, requests: Asked[]): Promise<Seen[]> {
  const PORT = String(freePort());
  const env = { ...QUIET_LIBRARIES, PORT, HOST: "127.0.0.1", HOSTNAME: "127.0.0.1" };
  await using server = Bun.spawn([...command], { cwd, env, stdout: "ignore", stderr: "ignore" });
  const origin = `http://127.0.0.1:${PORT}`;
  for (let tries = 0; !(await fetch(origin).catch(() => undefined)); tries++) {
    if (tries > 600 || server.exitCode !== null) throw new Error("does not start on its own either");
    await Bun.sleep(50);
  }
  const results: Seen[] = [];
  for (const asked of requests) {
    const response = await fetch(requestTo(origin, asked), { redirect: "manual", decompress: false });
    results.push(seen(response.status, response.headers, await response.bytes()));
    const [script] = (results.length === 1 && /(?<=")\/[\w/.~-]+\.js(?=")/.exec(results[0]?.body ?? "")) || [];
    if (script) requests.push([script]);
  }
  return results;
}

function startOnLambda(folder: string): Promise<Sandbox> {
  const limits = { memoryMB: 1024, timeoutMs: 60_000, initTimeoutMs: 60_000 };
  return Sandbox.start({ command: asOnLambda(folder), cwd: folder, env: QUIET_LIBRARIES, ...limits });
}

async function askThrough(lambda: Sandbox, asked: Asked): Promise<Seen> {
  const outcome = await lambda.invoke(await urlEvent(requestTo(`http://${HOST}`, asked), "id"));
  if (outcome.error) throw new Error([outcome.error.errorMessage, ...lambda.logs].join("\n"));
  const { statusCode, headers, cookies = [], body, isBase64Encoded } = outcome.json<Record<string, never>>();
  const all = new Headers([
    ...Object.entries<string>(headers ?? {}),
    ...cookies.map((cookie) => ["set-cookie", cookie]),
  ]);
  return seen(statusCode ?? 0, all, Buffer.from(body ?? "", isBase64Encoded ? "base64" : "utf8"));
}

/** The route pauses between its two parts, so they must arrive apart. */
async function checkStreaming(folder: string): Promise<void> {
  await using lambda = await startOnLambda(folder);
  const chunks: string[] = [];
  const event = await urlEvent(requestTo(`http://${HOST}`, ["/stream"]), "id");
  await lambda.invoke(event, { onChunk: (chunk) => chunks.push(Buffer.from(chunk).toString()) });
  expectSame([chunks.at(-2)?.endsWith("first;"), chunks.at(-1)], [true, "last"]);
}

/** Next.js leaves these for its users to copy. bunstrap must find them without that. */
function completeStandalone(app: string, entry: string): Disposable {
  const folders = existsSync(join(app, ".next")) ? [".next/static", "public"] : [];
  for (const name of folders) cpSync(join(app, name), join(entry, "..", name), { recursive: true });
  const remove = (name: string): void => rmSync(join(entry, "..", name), { recursive: true, force: true });
  return { [Symbol.dispose]: () => [...folders, ".next/cache"].forEach(remove) };
}

/** Throws if they differ. */
export async function compareServer(path: string, name: string, { isNative }: Wishes): Promise<Passed> {
  using outdir = scratchFolder("compat");
  const [node = ""] = await peerCommand();
  const built = BUILT[name];
  const [cwd, entry] = built ? [path, join(path, built.entry)] : [PROJECT, path];
  if (built?.tool) await runTool([built.tool, "build"], cwd);
  const args = [entry, "--server", ...(built?.include ?? []).map((it) => `--include=${it}`)];
  const shipped = await buildInto(outdir.path, args, cwd);

  const requests = [...REQUESTS, ...(built?.image ? [[built.image] as const, ["/stream"] as const] : [])];
  const completed = completeStandalone(cwd, entry);
  const command = [name === "bun-serve" ? process.execPath : node, await forNode(entry)];
  const expected = await askDirectly(command, cwd, requests).finally(completed[Symbol.dispose]);
  if (expected.slice(REQUESTS.length).some(({ status }) => status !== 200))
    throw new Error("lacks a file on its own too");
  const check = async (): Promise<void> => {
    await using lambda = await startOnLambda(outdir.path);
    for (const [index, asked] of requests.entries())
      expectSame({ [asked[0]]: await askThrough(lambda, asked) }, { [asked[0]]: expected[index] });
  };
  await check();
  const refusal = isNative
    ? await refusalOf(() => buildInto(outdir.path, [...args, "--native"], cwd).then(check))
    : undefined;

  if (built?.image) {
    await buildInto(outdir.path, [...args, "--stream"], cwd);
    await checkStreaming(outdir.path);
  }
  return { shipped, refusal };
}
