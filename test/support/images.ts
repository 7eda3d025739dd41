// Real parts for images: a base made of this machine's C library, Debian's registry, and a root to run in.

import { createPrivateKey, X509Certificate } from "node:crypto";
import { chmodSync, cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Sandbox } from "bunstrap/testing";
import { SignJWT } from "jose";
import { folder, must, serve, until } from "./tools.js";

const LIBRARIES = ["libc.so.6", "libm.so.6", "libdl.so.2", "libpthread.so.0"];
const SYSTEMS = {
  x64: { platform: "amd64", from: "/lib/x86_64-linux-gnu", loader: "lib64/ld-linux-x86-64.so.2" },
  arm64: { platform: "arm64", from: "/usr/aarch64-linux-gnu/lib", loader: "lib/ld-linux-aarch64.so.1" },
};

/** A folder with all that Bun needs of a system. */
export function systemRoot(arch, root = folder()) {
  const { from, loader } = SYSTEMS[arch];
  for (const path of [loader, ...LIBRARIES.map((name) => `lib/${name}`)])
    cpSync(join(from, path.split("/")[1]), join(root, path), { dereference: true });
  for (const name of ["proc", "dev", "tmp"]) mkdirSync(join(root, name));
  chmodSync(root, 0o755);
  return root;
}

const bases = new Map();

/** An OCI folder, written by umoci. */
export function baseImage(arch = "x64") {
  const make = async () => {
    const layout = `${folder()}/base`;
    const image = ["--image", `${layout}:latest`];
    await must(["umoci", "init", "--layout", layout]);
    await must(["umoci", "new", ...image]);
    await must(["umoci", "insert", "--rootless", ...image, systemRoot(arch), "/"]);
    await must([
      "umoci",
      "config",
      ...image,
      "--architecture",
      SYSTEMS[arch].platform,
      "--config.env=FROM_BASE=1",
      "--config.cmd=sh",
    ]);
    return layout;
  };
  if (!bases.has(arch)) bases.set(arch, make());
  return bases.get(arch);
}

/** Reads an image with skopeo and umoci, which check every digest. */
export async function unpack(source) {
  const cwd = folder();
  await must(
    [
      "skopeo",
      "--insecure-policy",
      "copy",
      "--src-tls-verify=false",
      "--src-creds=AWS:hunter2",
      source,
      "oci:layout:it",
    ],
    { cwd },
  );
  await must(["umoci", "unpack", "--image", "layout:it", "bundle"], { cwd });
  return { root: `${cwd}/bundle/rootfs`, process: JSON.parse(readFileSync(`${cwd}/bundle/config.json`)).process };
}

/** Runs `command` as Lambda would: in a read-only root with its own /tmp, as an unprivileged user. */
export function sandboxIn(root, command, arch = "x64", options = {}) {
  const qemu = arch === process.arch ? [] : ["/qemu"];
  if (qemu.length > 0) cpSync(Bun.which("qemu-aarch64-static"), `${root}/qemu`, { dereference: true });
  const script = `root=$1; shift
    mount --bind "$root" "$root" && mount -o remount,bind,ro "$root" && mount --rbind /proc "$root/proc" &&
    mount --rbind /dev "$root/dev" && mount -t tmpfs tmp "$root/tmp" && exec chroot --userspec=993:990 "$root" "$@"`;
  return Sandbox.start({
    command: ["unshare", "--mount", "sh", "-c", script, "sh", root, ...qemu, ...command],
    env: { LAMBDA_TASK_ROOT: "/var/task" },
    initTimeoutMs: 60_000,
    ...options,
  });
}

/** `auth` is "basic", as ECR's, or "token", as public registries', whose blobs then come by redirect. */
export async function startImageRegistry(auth) {
  const cwd = folder();
  const stack = new AsyncDisposableStack();
  const config = {
    version: "0.1",
    http: { addr: "127.0.0.1:0" },
    storage: { filesystem: { rootdirectory: `${cwd}/data` } },
  };
  const redirected = [];
  if (auth === "basic") {
    writeFileSync(`${cwd}/users`, `AWS:${await Bun.password.hash("hunter2", { algorithm: "bcrypt", cost: 4 })}\n`);
    config.auth = { htpasswd: { realm: "test", path: `${cwd}/users` } };
  } else {
    await must("openssl req -x509 -nodes -newkey rsa:2048 -keyout key -out cert -subj /CN=test".split(" "), { cwd });
    const tokens = stack.use(
      serve(({ url, headers }) =>
        headers.get("authorization") === `Basic ${btoa("AWS:expired")}`
          ? new Response(null, { status: 400 })
          : issueToken(cwd, new URL(url).searchParams),
      ),
    );
    const storage = serve((request) => {
      redirected.push(request.headers.get("authorization"));
      return new Response(Bun.file(join(cwd, "data", new URL(request.url).pathname)));
    });
    config.auth = { token: { realm: tokens.url, service: "test", issuer: "test", rootcertbundle: `${cwd}/cert` } };
    config.middleware = { storage: [{ name: "redirect", options: { baseurl: stack.use(storage).url } }] };
  }
  writeFileSync(`${cwd}/config.yml`, JSON.stringify(config));
  const child = Bun.spawn(["docker-registry", "serve", "config.yml"], {
    cwd,
    stdout: "ignore",
    stderr: Bun.file(`${cwd}/log`),
  });
  stack.defer(() => child.kill() ?? child.exited);
  const log = () => (existsSync(`${cwd}/log`) ? readFileSync(`${cwd}/log`, "utf8") : "");
  const [, host] = await until(() => /listening on ([\d.:]+)/.exec(log()));
  return { host, data: `${cwd}/data`, redirected, [Symbol.asyncDispose]: () => stack.disposeAsync() };
}

async function issueToken(cwd, query) {
  const access = query.getAll("scope").map((scope) => {
    const [type, name, actions] = scope.split(":");
    return { type, name, actions: actions.split(",") };
  });
  const x5c = [new X509Certificate(readFileSync(`${cwd}/cert`)).raw.toString("base64")];
  const claims = new SignJWT({ access, iss: "test", aud: "test" }).setExpirationTime("1h");
  return Response.json({
    token: await claims.setProtectedHeader({ alg: "RS256", x5c }).sign(createPrivateKey(readFileSync(`${cwd}/key`))),
  });
}
