// When two modules each have a class `NotFound`, the bundler calls one `NotFound2`, even with
// `keepNames`. Callers branch on error types, so the user's own error classes get their names back.

import type { BunPlugin } from "bun";
import { isOurs } from "../../package-root.js";

const ERROR_CLASS = /\b(?:class\s+([\w$]+)(?:<[^>]*>)?\s+extends|([\w$]+)\s*=\s*class\s+extends)\b/g;

export const keepErrorNames: BunPlugin = {
  name: "keep the names of error classes",
  setup(build) {
    build.onLoad({ filter: /^(?!.*[\\/]node_modules[\\/]).*\.[cm]?[jt]sx?$/ }, async ({ path, loader }) => {
      const source = await Bun.file(path).text();
      const names = new Set([...source.matchAll(ERROR_CLASS)].map((match) => match[1] ?? match[2]));
      if (names.size === 0 || isOurs(path)) return undefined;
      // At the end, so that no line moves. A match in a comment or an inner scope does nothing.
      return { contents: `${source}\n;${[...names].map(restoreName).join("")}`, loader };
    });
  },
};

function restoreName(name: string | undefined): string {
  return `if (typeof ${name} === "function" && ${name}.prototype instanceof Error && ${name}.name.replace("${name}", "") > 0) Object.defineProperty(${name}, "name", { value: "${name}" });`;
}
