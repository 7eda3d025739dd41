// The small modules that the build writes, so that the bundle, compiled modules and shipped files can import each other.

const text = JSON.stringify;

/** How the bundle imports shipped CommonJS. The bundler would lift a plain import of it above all bundled code. */
export function forwarder(address: string): string {
  return `const loaded = require(${text(address)}); module.exports = loaded;`;
}

/** How a compiled module imports a bundled one. It has only the names that are taken, so that the rest is still shaken out. */
export function door(address: string, taken: ReadonlySet<string>, hasDefault: boolean): string {
  if (taken.has("*")) return passingOn(address, hasDefault);
  const names = [...taken].sort().map((name) => text(name));
  return `import ${text(address)}; export { ${names} } from ${text(address)};`;
}

/** `types` are names that TypeScript takes from a module, and that have no value there. */
export function passingOn(address: string, hasDefault: boolean, types: readonly string[] = []): string {
  const ofTypes = types.map((name) => `type as ${text(name)}`);
  return `export * from ${text(address)}; ${hasDefault ? `export { default } from ${text(address)};` : ""} let type; export { ${ofTypes} };`;
}

/**
 * How a compiled module imports CommonJS. As on Node, it loads that when its turn comes, and a getter that throws gives undefined.
 * With `unwrapsDefault`, `import x from` means the `default` property of what was compiled from an ES module.
 */
export function facade(address: string, exported: Iterable<string>, unwrapsDefault: boolean): string {
  const names = [...exported].filter((name) => name !== "default" && name !== "*" && name.isWellFormed()).sort();
  return `const all = require(${text(address)});
    const [${names.map((_, index) => `$${index}`)}] = ${text(names)}.map((name) => { try { return all[name]; } catch {} });
    export { ${names.map((name, index) => `$${index} as ${text(name)}`)} };
    export default ${unwrapsDefault ? "all?.__esModule ? all.default : all" : "all"};`;
}
