// Where modules go is a function of the graph alone, so it is tested with no build.

import { expect, test } from "bun:test";
import { placeModules } from "../../src/tools/build/place/modules.js";
import { placePackages } from "../../src/tools/build/place/packages.js";
import { NOTHING_PLACED } from "../../src/tools/build/place/placement.js";
import { scan } from "../../src/tools/build/scan/facts.js";

/**
 * `texts` are modules by name, which is also how they import each other. The first is the entry, and `a/x` is of the
 * package `a`. `chunks` are those that run at the start, each with its modules in order. Without them there is one.
 */
function graphOf(texts, { chunks = [Object.keys(texts)], pure = [], dropped = [] } = {}) {
  const packageOf = (path) =>
    path.includes("/") ? { name: path.split("/")[0], folder: `node_modules/${path.split("/")[0]}` } : undefined;
  const modules = Object.entries(texts).map(([path, text]) => {
    const facts = scan({ text, loader: "js" });
    const edges = facts.imports.map(({ specifier, kind }) => ({
      specifier,
      kind,
      ...(specifier in texts && { target: specifier, package: packageOf(specifier) }),
    }));
    const chunk = chunks.findIndex((it) => it.includes(path));
    const remains = { code: text, lines: new Set([1]), chunk: `${chunk}`, position: chunks[chunk]?.indexOf(path) };
    return {
      ...{
        path,
        facts,
        edges,
        package: packageOf(path),
        isEsModule: facts.hasModuleSyntax,
        isPure: pure.includes(path),
      },
      stars: edges.filter((_, index) => facts.imports[index].passesOn === "all"),
      remains: dropped.includes(path) ? undefined : remains,
    };
  });
  const bundled = new Map(modules.map((module) => [module.path, module]));
  const entry = modules[0].path;
  return {
    ...{ entry, bundled, live: modules.filter(({ remains }) => remains), moduleAt: (path) => bundled.get(path) },
    ...{ shipped: new Map(), packages: new Map(), includedEdges: [], mentioned: [] },
    chunks: { called: new Map([[entry, chunks.map((_, index) => `${index}`)]]), linked: new Map() },
  };
}

const WRITES = "export {}; globalThis.a = 1;";
const READS = "export const a = globalThis.a;";
const DECLARES = "export const a = new Map(); export function f() { globalThis.a = 1; }";
const BOTH = 'import "one"; import "two";';
const SWAPPED = { chunks: [["two"], ["one", "main"]] };

test.each([
  ["a chunk that reads runs before a module that writes", { main: BOTH, one: WRITES, two: READS }, SWAPPED, ["main"]],
  ["so does one that writes", { main: BOTH, one: READS, two: WRITES }, SWAPPED, ["main"]],
  ["two that only read change places", { main: BOTH, one: READS, two: READS }, SWAPPED, []],
  ["a chunk that only declares runs early", { main: BOTH, one: WRITES, two: DECLARES }, SWAPPED, []],
  ["the chunk comes first anyway", { main: BOTH, one: READS, two: WRITES }, { chunks: [["one"], ["two", "main"]] }, []],
  [
    "CommonJS runs where it is imported",
    { main: BOTH, one: "exports.a = 1;", two: READS },
    { chunks: [["one", "two"], ["main"]] },
    ["main"],
  ],
  [
    "the fork lies deeper",
    { main: 'import "mid";', mid: BOTH, one: WRITES, two: READS },
    { chunks: [["two"], ["one", "mid", "main"]] },
    ["mid", "main"],
  ],
  ["an import awaits", { main: BOTH, one: "export {}; await 1;", two: READS }, {}, ["one", "main"]],
  ["only the entry awaits", { main: `${BOTH} await 1;`, one: WRITES, two: READS }, {}, []],
  ["the entry passes CommonJS on", { main: 'export * from "one";', one: "exports.a = 1;" }, {}, ["main"]],
  ["an import does", { main: 'import { a } from "one";', one: 'export * from "two";', two: "exports.a = 1;" }, {}, []],
  ["a part of Node is passed on", { main: 'import "one";', one: 'export * from "node:path";' }, {}, ["one", "main"]],
  [
    "a namespace is `this`",
    {
      main: 'import * as ns from "one"; ns.g();',
      one: 'export { f as g } from "two";',
      two: "export function f() { this; }",
    },
    {},
    ["one", "main"],
  ],
  [
    "a function with `this` is imported by name",
    { main: 'import { f } from "one";', one: "export function f() { this; }" },
    {},
    [],
  ],
  [
    "an import for its effects was dropped",
    { main: 'import "one";', one: WRITES },
    { pure: ["one"], dropped: ["one"] },
    ["one", "main"],
  ],
])("modules are compiled alone, or not, where %s", (_, texts, draft, compiled) => {
  expect([...placeModules(graphOf(texts, draft), NOTHING_PLACED, true).compiled.keys()]).toEqual(compiled);
});

test.each([
  ["export const a = import.meta.dirname;", {}, "reads its own files"],
  ["const { dirname } = import.meta;", {}, "reads its own files"],
  ["exports.a = module.parent;", {}, "looks at its own module"],
  ["new Worker(__filename);", {}, "starts a worker"],
  ['new Function("s", "return await import(s)");', {}, "computes its imports"],
  ['eval("(s) => import(s)");', {}, "computes its imports"],
  ['import { createRequire as make } from "module"; make(import.meta.url);', {}, "computes its imports"],
  ['function f(require, __dirname) { require(__dirname); } typeof require; require("./a" + ".js");', {}, undefined],
  ["export const unused = 1;\nexport const dropped = () => import.meta.url;", {}, undefined],
  ["export const a = import.meta.url;", { bundle: ["a"] }, undefined],
  ["export const a = 1;", { external: ["*"] }, "--external"],
  ["export const a = 1;", { looksForAddon: () => true }, "has native code"],
])("a package with %s, under %j, ships as it %s", (text, rules, reason) => {
  const graph = graphOf({ main: 'import "a/x";', "a/x": text });
  const { packages } = placePackages(graph, NOTHING_PLACED, {
    looksForAddon: () => false,
    namesQuotedIn: () => [],
    ...rules,
  });
  expect(packages.get("node_modules/a")?.reason).toBe(reason);
});
