// Bun ignores the "exports" of a package that it finds through NODE_PATH. So each exported path gets
// a link to its file, in a folder that goes on NODE_PATH first. Bun follows a link to the real file.

const fs = process.getBuiltinModule("node:fs");

/** Returns the folder of links. */
export function linkExports(folders: readonly string[]): string {
  const links = fs.mkdtempSync(`${process.env.TMPDIR ?? "/tmp"}/bunstrap-exports-`);
  for (const folder of folders) {
    for (const name of packagesIn(folder)) {
      for (const subpath of exportedPaths(`${folder}/${name}`)) {
        const link = `${links}/${name}${subpath || "/index"}`;
        // An import tries .mjs first, and a require tries .cjs.
        addLink(`${link}.mjs`, () => Bun.resolveSync(name + subpath, folder));
        addLink(`${link}.cjs`, () => require.resolve(name + subpath, { paths: [folder] }));
      }
    }
  }
  return links;
}

function packagesIn(folder: string): string[] {
  return fs
    .readdirSync(folder)
    .flatMap((name) =>
      name.startsWith("@") ? packagesIn(`${folder}/${name}`).map((inner) => `${name}/${inner}`) : [name],
    );
}

/** Such as "" and "/middleware". A pattern with `*` is left to Bun's lookup by file name. */
function exportedPaths(packageFolder: string): string[] {
  try {
    const { exports } = JSON.parse(fs.readFileSync(`${packageFolder}/package.json`, "utf8"));
    const keys = Object.keys(typeof exports === "string" ? {} : exports).filter((key) => key.startsWith("."));
    return keys.length > 0 ? keys.filter((key) => !key.includes("*")).map((key) => key.slice(1)) : [""];
  } catch {
    // It is not a package, or has no "exports".
    return [];
  }
}

function addLink(link: string, resolve: () => string): void {
  try {
    const target = resolve();
    fs.mkdirSync(link.slice(0, link.lastIndexOf("/")), { recursive: true });
    fs.symlinkSync(target, link);
  } catch {
    // The path is not exported under this condition, or an earlier folder has the package.
  }
}
