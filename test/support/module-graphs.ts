// Small random programs, whose modules tell in which order they ran and which values they saw.
// They leave out what docs/migration.md lists as different in the bundle.

import fc from "fast-check";

const chance = (percent) => fc.nat(99).map((n) => n >= 100 - percent);
const weighted = (weights) =>
  fc.oneof(...Object.entries(weights).map(([value, weight]) => ({ arbitrary: fc.constant(value), weight })));

const edge = fc.record({
  to: fc.nat(99),
  goesBack: chance(12),
  how: weighted({
    bare: 4,
    named: 5,
    namespace: 2,
    default: 2,
    star: 3,
    passOn: 2,
    starAs: 1,
    lazy: 5,
    awaited: 1,
    require: 1,
  }),
});

const module = fc.record({
  home: weighted({ own: 4, a: 2, b: 1 }),
  format: weighted({ esm: 7, strict: 1, sloppy: 1 }),
  effects: weighted({ writes: 5, reads: 2, none: 2 }),
  awaits: chance(6),
  usesThis: chance(8),
  isAlias: chance(15),
  edges: fc.array(edge, { maxLength: 4, size: "max" }),
});

export const programs = fc.record({
  modules: fc.array(module, { minLength: 3, maxLength: 9, size: "max" }),
  shipped: weighted({ none: 3, a: 1, b: 1 }),
  isEager: chance(50),
  /** Whether package `b` says, truly, that it has no side effects. */
  isPure: chance(40),
});

/** The files of program `id`. Its entry is `${id}/m0.mjs`. */
export function filesOf({ modules: drawn, shipped, isPure }, id) {
  const modules = drawn.map((it, n) => {
    if (n === 0) return { ...it, n, home: "own", format: "esm" };
    return isPure && it.home === "b" ? { ...it, n, effects: "none", awaits: false, isPure } : { ...it, n };
  });
  const fileOf = ({ n, format }) => `m${n}.${format === "esm" ? "mjs" : "cjs"}`;
  const files = {};
  const linksOf = (it) =>
    it.edges.flatMap(({ to, goesBack, how }, index) => {
      const choices = modules.filter(
        (other) =>
          (goesBack || other.n > it.n) && (it.home === "own" || other.home !== "own") && (!it.isPure || other.isPure),
      );
      // The entry leads to the next module, so that few programs are trivial.
      const target = it.n === 0 && index === 0 ? modules[1] : choices[to % choices.length];
      if (!target) return [];
      const path = target.home === it.home ? `./${fileOf(target)}` : `${id}${target.home}/${fileOf(target)}`;
      return { how, target, path: JSON.stringify(path), name: `i${index}` };
    });
  const leadsTo = (from, to, seen = new Set()) =>
    from === to ||
    (!seen.has(from) &&
      seen.add(from) &&
      linksOf(from).some(({ how, target }) => how !== "lazy" && leadsTo(target, to, seen)));
  const waits = ({ format, awaits, edges }) =>
    format === "esm" && (awaits || edges.some(({ how }) => how === "awaited"));
  for (const it of modules) {
    // Node refuses a cycle through a `require` of an ES module, or crashes, and one through an `await` never ends.
    const blocks = ({ how, target }) =>
      (it.format === "esm" ? how === "awaited" : target.format === "esm") && leadsTo(target, it);
    // Which of two loads that are under way at once ends first is left open, on Node too.
    const races = ({ how }) =>
      how === "awaited" &&
      modules.some((other) => other !== it && (other.awaits || other.edges.some((edge) => edge.how === how)));
    // The build refuses such a `require` even where it never runs.
    const requiresWaiting = ({ target }) => modules.some((other) => waits(other) && leadsTo(target, other));
    const links = linksOf(it).map((link) =>
      blocks(link) || (it.format === "esm" ? races(link) : requiresWaiting(link)) ? { ...link, how: "lazy" } : link,
    );
    const folder = it.home === "own" ? id : `node_modules/${id}${it.home}`;
    if (it.home !== "own") files[`${folder}/package.json`] = JSON.stringify({ sideEffects: !it.isPure });
    const text = it.format === "esm" ? esModule(it, links, `world.${id}`) : commonJs(it, links, `world.${id}`);
    // A package that knows its own place stays out of the bundle.
    const place = it.format === "esm" ? "import.meta.url" : "__dirname";
    files[`${folder}/${fileOf(it)}`] = it.home === shipped ? `${text}\nglobalThis.place = ${place};` : text;
  }
  return files;
}

function esModule({ n, effects, awaits, usesThis, isAlias }, links, world) {
  const onwards = links.filter(({ target }) => target.n > n);
  // An index that only passes others on has no code of its own to put in a chunk.
  if (isAlias && onwards.length > 0) {
    const [{ path, target }] = onwards;
    const own = `export { default, probe${target.n} as probe${n}, count${target.n} as count${n} } from ${path};`;
    if (target.format === "esm") return [own, ...onwards.map((it) => `export * from ${it.path};`)].join("\n");
  }
  const [head, probes] = [[], []];
  for (const { how, target, path, name } of links) {
    const [probe, count] = [`probe${target.n}`, `count${target.n}`];
    const isPlain = target.format === "esm";
    if (how === "bare") head.push(`import ${path};`);
    else if (how === "star") head.push(`export * from ${path};`);
    else if (how === "passOn") head.push(`export { ${probe} as ${name}of${n} } from ${path};`);
    else if (how === "starAs") head.push(`export * as ${name}of${n} from ${path};`);
    else if (how === "default") head.push(`import ${name} from ${path};`);
    else if (how === "namespace") head.push(`import * as ${name} from ${path};`);
    else if (how === "awaited") head.push(`const ${name} = await import(${path});`);
    else if (how !== "lazy") head.push(`import { ${probe} as ${name}, ${count} as ${name}n } from ${path};`);

    if (how === "default") probes.push(isPlain ? `${name}.name` : `Object.keys(${name})`);
    else if (how === "lazy")
      probes.push(
        n % 2 ? `await look(await import(${path}), depth)` : `await (await import(${path})).${probe}(depth - 1)`,
      );
    else if (how === "namespace" && n % 2) probes.push(`await ${name}.${probe}(depth - 1)`);
    else if (how === "namespace" || how === "awaited") probes.push(`await look(${name}, depth)`);
    else if (how === "named" || how === "require") probes.push(`await ${name}(depth - 1)`, `${name}n`);
  }
  return [
    ...head,
    `export let count${n} = 0; export default class Model {}`,
    `const seen = ${effects === "none" ? 0 : `${world}.log.length`};`,
    effects === "writes" ? `${world}.log.push(${n}); ${world}.probes.push(probe${n});` : "",
    awaits ? `await 0; ${world}.log.push("${n} resumed");` : "",
    `export async function probe${n}(depth) {`,
    `  return depth < 0 ? null : [${n}, seen, ++count${n}, ${usesThis ? `this?.count${n} !== undefined` : 0}, ${probes}];`,
    "}",
  ].join("\n");
}

function commonJs({ n, format, effects, isAlias }, links, world) {
  const [first] = links;
  // The bundler skips over a module that only passes another on.
  if (isAlias && first?.target.n > n && first.target.format !== "esm")
    return `${format === "strict" ? '"use strict";' : ""}module.exports = require(${first.path});`;
  const isLate = ({ how }) => how === "lazy" || how === "star";
  const probes = links.map(({ how, path, name }) => {
    const loaded = how === "lazy" ? `await import(${path})` : how === "star" ? `require(${path})` : name;
    return `await look(${loaded}, depth)`;
  });
  return [
    format === "strict" ? '"use strict";' : "",
    `exports.count${n} = 0; exports.probe${n} = probe;`,
    ...links.filter((link) => !isLate(link)).map(({ path, name }) => `const ${name} = require(${path});`),
    `const seen = ${effects === "none" ? 0 : `${world}.log.length`};`,
    effects === "writes" ? `${world}.log.push(${n}); ${world}.probes.push(probe);` : "",
    `async function probe(depth) { return depth < 0 ? null : [${n}, seen, (function () { return !this; })(), ${probes}]; }`,
  ].join("\n");
}

/** Runs before any of the programs. `outcomeOf` loads one, and asks each of its modules what it sees. */
export const DRIVER = `
  globalThis.world = new Proxy({}, { get: (all, id) => (all[id] ??= { log: [], probes: [] }) });
  globalThis.look = async (module, depth) => {
    const seen = [];
    for (const name of Object.keys(module).filter((it) => /^(probe|count|i\\d)/.test(it)).sort())
      seen.push(name, typeof module[name] === "function" ? await (0, module[name])(depth - 1) : typeof module[name]);
    return seen;
  };
  export async function outcomeOf(id, load) {
    const run = async () => {
      const values = [await look(await load(), 3)];
      for (const probe of world[id].probes) values.push(await probe(1));
      return { order: world[id].log, values };
    };
    let timer;
    const stuck = new Promise((resolve) => { timer = setTimeout(resolve, 2000, { error: "it waits for itself" }); });
    return Promise.race([run().catch((error) => ({ error: String(error) })), stuck]).finally(() => clearTimeout(timer));
  }`;
