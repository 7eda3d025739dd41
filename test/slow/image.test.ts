import { expect, setDefaultTimeout } from "bun:test";
import { appendFileSync, chmodSync, readFileSync, writeFileSync } from "node:fs";
import { mockAws } from "../support/aws.js";
import { urlEvent } from "../support/events.js";
import { baseImage, sandboxIn, startImageRegistry, unpack } from "../support/images.js";
import { invokeOnce } from "../support/lambda.js";
import { CLI, cli, folder, HANG_MS, must, QEMU, serve, spawnCli, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const TOOLS = ["root", "skopeo", "umoci"];
const HANDLER = "export const handler = async () => 1;";
const digestIn = ({ stdout }) => /sha256:\w+/.exec(stdout)?.[0];

const APPS = {
  hello: { name: "Ada" },
  http: await urlEvent("/hello/Ada"),
};

for (const arch of ["x64", "arm64"]) {
  const it = testWith(...TOOLS, ...(arch === "arm64" ? [QEMU[0]] : [])).each(Object.entries(APPS));
  const target = `bun-linux-${arch}`;

  it(`on ${arch}, examples/%s serves from a read-only image, unprivileged`, async (app, event) => {
    const outdir = folder();
    const flags = [
      "--package=image",
      `--target=${target}`,
      `--base=oci:${await baseImage(arch)}`,
      `--outdir=${outdir}`,
    ];
    await must([...CLI, "build", `examples/${app}`, ...flags]);
    const { root, process } = await unpack(`oci-archive:${outdir}/image.tar`);
    expect(process).toMatchObject({ cwd: "/var/task", env: expect.arrayContaining(["FROM_BASE=1"]) });
    await using lambda = await sandboxIn(root, process.args, arch, { timeoutMs: 60_000 });
    expect((await lambda.invoke(event)).text()).toContain("Hello, Ada!");
  });

  it(`on ${arch}, examples/%s answers alike from the other two packagings`, async (app, event) => {
    for (const packaging of ["single", "shared"]) {
      const options = { build: { target, package: packaging }, timeoutMs: 60_000 };
      expect((await invokeOnce(`examples/${app}/index.ts`, event, options)).text()).toContain("Hello, Ada!");
    }
  });
}

testWith(...TOOLS)(
  "an image is reproducible, reads as Docker's archive too, and any user can read its files",
  async () => {
    const name = `${"é".repeat(70)}/secret.txt`;
    const build = async (env) => {
      const cwd = folder({
        "index.ts": `export default () => Bun.file(${JSON.stringify(name)}).text();`,
        [name]: "read",
      });
      chmodSync(`${cwd}/${name}`, 0o600);
      await must([...CLI, "build", "--package=image", `--base=oci:${await baseImage()}`, `--include=${name}`], {
        cwd,
        env,
      });
      return `${cwd}/dist/image.tar`;
    };
    const [first, second] = [await build({ TZ: "Asia/Tokyo" }), await build({})];
    expect(Bun.hash(readFileSync(first))).toBe(Bun.hash(readFileSync(second)));
    // CDK tags the image by the name that `docker load` prints.
    expect(await must(["tar", "-xOf", first, "manifest.json"])).toMatch(/"RepoTags":\["bunstrap:\w{64}"\]/);
    const { root, process } = await unpack(`docker-archive:${first}`);
    await using lambda = await sandboxIn(root, process.args);
    expect((await lambda.invoke()).json()).toBe("read");
  },
);

testWith(
  ...TOOLS,
  "docker-registry",
  "openssl",
)("a base is pulled through token auth and redirects, checked, and cached", async () => {
  const registry = await startImageRegistry("token");
  await using _stop = registry;
  // A base of its own, or an earlier run would have cached it.
  const [layout, reference] = [`${folder()}/base`, `${registry.host}/team/base:v1`];
  await must(["cp", "-r", await baseImage(), layout]);
  await must(["umoci", "insert", "--image", `${layout}:latest`, folder({ id: crypto.randomUUID() }), "/id"]);
  await must([
    "skopeo",
    "--insecure-policy",
    "copy",
    "--format=v2s2",
    "--dest-tls-verify=false",
    `oci:${layout}`,
    `docker://${reference}`,
  ]);
  const cwd = folder({ "index.ts": HANDLER });
  const build = (...args) => spawnCli(["build", "--package=image", `--base=${reference}`, ...args], { cwd });

  const { Layers } = JSON.parse(
    await must(["skopeo", "inspect", "--no-tags", "--tls-verify=false", `docker://${reference}`]),
  );
  const hex = Layers.at(-1).slice("sha256:".length);
  const blob = `${registry.data}/docker/registry/v2/blobs/sha256/${hex.slice(0, 2)}/${hex}/data`;
  const whole = readFileSync(blob);
  appendFileSync(blob, "tampered");
  expect(await build()).toMatchObject({ code: 1, stderr: expect.stringContaining("other bytes") });
  writeFileSync(blob, whole);

  registry.redirected.length = 0;
  const pulled = await build();
  expect([pulled.code, new Set(registry.redirected)]).toEqual([0, new Set([null])]);
  await unpack(`oci-archive:${cwd}/dist/image.tar`);
  registry.redirected.length = 0;
  expect([digestIn(await build()), registry.redirected]).toEqual([digestIn(pulled), []]);
  expect((await build("--target=bun-linux-arm64")).stderr).toContain("has no image for linux/arm64");
  expect((await build(`--base=${registry.host}/team/base:v2`)).stderr).toContain("404 manifest unknown");

  const auths = { [registry.host]: { auth: btoa("AWS:expired") } };
  const env = { DOCKER_CONFIG: folder({ "config.json": JSON.stringify({ auths }) }) };
  expect(digestIn(await cli(["build", "--package=image", `--base=${reference}`], { cwd, env }))).toBe(digestIn(pulled));

  await registry[Symbol.asyncDispose]();
  const offline = await build();
  expect([digestIn(offline), offline.stderr]).toEqual([digestIn(pulled), expect.stringContaining("pulled last")]);
});

testWith(...TOOLS, "docker-registry")(
  "deploy makes a repository, retries a push, deploys by digest, and later pushes only the code",
  async () => {
    await using registry = await startImageRegistry("basic");
    const uploads = [];
    let failures = 1;
    await using front = serve(async (request) => {
      const { pathname, search } = new URL(request.url);
      const body = await request.bytes();
      if (request.method === "PATCH" && failures-- > 0) return new Response(null, { status: 503 });
      if (request.method === "PATCH") uploads.push(body.length);
      const headers = new Headers(request.headers);
      headers.delete("transfer-encoding");
      return fetch(`http://${registry.host}${pathname}${search}`, {
        method: request.method,
        headers,
        body: body.length ? body : null,
      });
    });
    await using aws = mockAws({ registry: front.url });
    const cwd = folder({ "package.json": '{"name":"My_Shop"}', "index.ts": HANDLER });
    const flags = ["--package=image", `--base=oci:${await baseImage()}`, "--role=arn:aws:iam::123456789012:role/given"];
    const deploy = async (...args) => ({
      ...(await cli(["deploy", ...flags, ...args], { cwd, env: aws.env })),
      writes: aws.writes.splice(0),
    });

    const first = await deploy();
    expect(first).toMatchObject({ code: 0, writes: ["CreateRepository", "CreateFunction"] });
    expect(first.stderr).toMatch(/Pushing layer 1 of 3[\s\S]*Trying the registry again/);
    expect(first.stderr + first.stdout).not.toContain(btoa("AWS:hunter2"));
    expect(aws.functions.My_Shop).toMatchObject({
      PackageType: "Image",
      ImageUri: expect.stringContaining("@sha256:"),
    });
    expect(aws.functions.My_Shop).not.toHaveProperty("Runtime");
    expect((await deploy()).writes).toEqual([]);

    uploads.length = 0;
    writeFileSync(`${cwd}/index.ts`, HANDLER.replace("1", "2"));
    expect(await deploy("--snap-start")).toMatchObject({
      writes: ["UpdateConfiguration", "UpdateCode", "PublishVersion"],
      stdout: expect.stringContaining("My_Shop:1"),
    });
    expect(aws.versions.My_Shop[0].SnapStart).toEqual({ ApplyOn: "PublishedVersions" });
    expect([uploads.length, Math.max(...uploads) < 1e6]).toEqual([2, true]);
    expect((await deploy("--snap-start")).writes).toEqual([]);

    const { root, process } = await unpack(
      `docker://${aws.functions.My_Shop.ImageUri.replace(/^[^/]+/, registry.host)}`,
    );
    await using lambda = await sandboxIn(root, process.args);
    expect((await lambda.invoke()).json()).toBe(2);

    expect((await deploy("--package=shared")).stderr).toContain("cannot take a zip");
    aws.functions.My_Shop.PackageType = "Zip";
    expect(await deploy()).toMatchObject({
      code: 1,
      writes: [],
      stderr: expect.stringContaining("cannot change a zip function"),
    });
  },
);

testWith("umoci")(
  "functions that are built together look a tag up once, and wait out a registry that throttles",
  async () => {
    const layout = await baseImage();
    const [{ digest }] = JSON.parse(readFileSync(`${layout}/index.json`)).manifests;
    let lookUps = 0;
    await using registry = serve(({ url }) => {
      const name = url.split("/").at(-1);
      if (name === "latest" && ++lookUps <= 4)
        return new Response(null, { status: 429, headers: { "retry-after": "0.05" } });
      return new Response(Bun.file(`${layout}/blobs/${(name === "latest" ? digest : name).replace(":", "/")}`));
    });
    const functions = { a: { entry: "index.ts" }, b: { entry: "index.ts" } };
    const cwd = folder({ "index.ts": HANDLER, "package.json": JSON.stringify({ bunstrap: { functions } }) });
    await must([...CLI, "build", "--package=image", `--base=${new URL(registry.url).host}/base:latest`], { cwd });
    expect(lookUps).toBe(5);
  },
);
