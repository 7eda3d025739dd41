// An HTTPS server on loopback that stands in for AWS and for other APIs. It has a process of its
// own, because the benchmark's host blocks while it times.

import { join } from "node:path";
import { $ } from "bun";
import { scratchFolder } from "../src/tools/scratch.js";

export interface TlsMock extends AsyncDisposable {
  readonly origin: string;
  /** The file of the authority that signed its certificate. */
  readonly authority: string;
}

/** AWS's endpoints have RSA certificates, and many other APIs have ones on a curve. */
const KEYS = { rsa: ["rsa:2048"], curve: ["ec", "-pkeyopt", "ec_paramgen_curve:P-256"] };

export async function startTlsMock(kind: keyof typeof KEYS = "rsa"): Promise<TlsMock> {
  const scratch = scratchFolder("tls");
  const certify = (name: string, ...flags: string[]): Promise<unknown> =>
    $`openssl req -x509 -nodes -newkey ${KEYS[kind]} -keyout ${name}.key -out ${name}.pem -subj /CN=${kind}-${name} ${flags}`
      .cwd(scratch.path)
      .quiet();
  await certify("authority");
  await certify("server", "-CA", "authority.pem", "-CAkey", "authority.key", "-addext", "subjectAltName=DNS:localhost");
  const child = Bun.spawn([process.execPath, import.meta.path], { cwd: scratch.path });
  const { value: port } = await child.stdout.pipeThrough(new TextDecoderStream()).getReader().read();
  return {
    origin: `https://localhost:${Number(port)}`,
    authority: join(scratch.path, "authority.pem"),
    async [Symbol.asyncDispose]() {
      child.kill();
      await child.exited;
      scratch[Symbol.dispose]();
    },
  };
}

/** It suits DynamoDB, Secrets Manager and a plain API alike. */
const JSON_REPLY = JSON.stringify({
  Item: { id: { S: "1" }, total: { N: "42.5" }, tags: { L: [{ S: "new" }] } },
  SecretString: '{"TOKEN":"dummy"}',
  rate: 1.25,
});

async function answer(request: Request): Promise<Response> {
  await request.arrayBuffer();
  const headers = { "x-amzn-requestid": "00000000-0000-4000-8000-000000000000", "content-type": "application/json" };
  if (request.headers.get("authorization")?.includes("/s3/")) {
    const body = request.method === "GET" ? "<ListBucketResult><KeyCount>0</KeyCount></ListBucketResult>" : null;
    return new Response(body, { headers: { etag: '"0"' } });
  }
  if (!request.url.endsWith("?compressed")) return new Response(JSON_REPLY, { headers });
  return new Response(Bun.gzipSync(JSON_REPLY), { headers: { ...headers, "content-encoding": "gzip" } });
}

if (import.meta.main) {
  const tls = { key: Bun.file("server.key"), cert: Bun.file("server.pem") };
  console.log(Bun.serve({ hostname: "127.0.0.1", port: 0, idleTimeout: 0, tls, fetch: answer }).port);
}
