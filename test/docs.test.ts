import { expect, setDefaultTimeout, test } from "bun:test";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { executable } from "./support/lambda.js";
import { HANG_MS, ROOT, run } from "./support/tools.js";
import { typeErrors } from "./support/tsc.js";

setDefaultTimeout(HANG_MS);

const pages = ["README.md", ...readdirSync(`${ROOT}/docs`).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
);
const read = (page) => readFileSync(join(ROOT, page), "utf8");

test("every sample compiles, and those that are tests pass", async () => {
  // Inside the checkout, where their imports resolve.
  const cwd = mkdtempSync(`${ROOT}/.cache/samples-`);
  using _cleanup = { [Symbol.dispose]: () => rmSync(cwd, { recursive: true }) };
  const files = pages.flatMap((page) =>
    [...read(page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], index) => {
      const path = `${cwd}/${page.replaceAll("/", "-")}-${index}${code.includes("bun:test") ? ".test" : ""}.ts`;
      writeFileSync(path, code);
      return path;
    }),
  );
  expect(files.length).toBeGreaterThan(10);
  expect(await typeErrors(files)).toBe("");

  symlinkSync(dirname(await executable("examples/hello/index.ts")), `${cwd}/dist`);
  expect(await run([process.execPath, "test"], { cwd })).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("3 pass"),
  });
});

test.each(pages)("the links of %s lead somewhere", (page) => {
  const anchors = (text) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...read(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchors(read(target)).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
