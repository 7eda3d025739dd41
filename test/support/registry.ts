import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { PRISTINE } from "./downloads.js";
import { folder, ROOT, run, serve } from "./tools.js";

function* packagesIn(parent) {
  const modules = `${parent}/node_modules`;
  const names = existsSync(modules) ? readdirSync(modules) : [];
  for (const name of names.flatMap((it) =>
    it[0] === "@" ? readdirSync(`${modules}/${it}`).map((inner) => `${it}/${inner}`) : it,
  )) {
    const path = `${modules}/${name}`;
    if (!existsSync(`${path}/package.json`)) continue;
    yield { path, manifest: JSON.parse(readFileSync(`${path}/package.json`, "utf8")) };
    yield* packagesIn(path);
  }
}

async function tarball({ path, manifest }) {
  const cwd = folder();
  symlinkSync(path, `${cwd}/package`);
  const exclude =
    (manifest.bundleDependencies ?? manifest.bundledDependencies) ? [] : ["--exclude=package/node_modules"];
  await run(["tar", ...exclude, "--hard-dereference", "-chf", "tar", "package"], { cwd });
  return Bun.gzipSync(readFileSync(`${cwd}/tar`), { level: 1, library: "libdeflate" });
}

function tarballOf(it) {
  it.tarball ??= tarball(it);
  return it.tarball;
}

/** An npm registry on loopback, with the packages that are installed here. */
export function startRegistry() {
  const packages = [...packagesIn(PRISTINE), ...packagesIn(ROOT)];
  const server = serve(async (request) => {
    const [name, index] = decodeURIComponent(new URL(request.url).pathname.slice(1)).split("/-/");
    if (index) return new Response(await tarballOf(packages[Number.parseInt(index, 10)]));
    const isYarn = /^yarn/.test(request.headers.get("user-agent"));
    // Yarn fetches the Bun of every platform, and gives up if one is missing.
    if (isYarn && name.startsWith("@oven/") && !packages.some(({ manifest }) => manifest.name === name)) {
      const manifest = { name, version: Bun.version, os: ["none"] };
      packages.push({ manifest, path: folder({ "package.json": JSON.stringify(manifest) }) });
    }
    const versions = {};
    for (const [at, it] of packages.entries()) {
      if (it.manifest.name !== name) continue;
      const shasum = isYarn ? Bun.SHA1.hash(await tarballOf(it), "hex") : undefined;
      versions[it.manifest.version] ??= {
        ...it.manifest,
        dist: { tarball: `${server.url}/${name}/-/${at}.tgz`, shasum },
      };
    }
    const [latest] = Object.keys(versions);
    return Response.json({ name, versions, "dist-tags": { latest } }, { status: latest ? 200 : 404 });
  });
  return {
    ...server,
    env: { npm_config_registry: server.url, BUN_CONFIG_REGISTRY: server.url, YARN_REGISTRY: server.url },
  };
}
