// Follows a type to its declaration, as `tsc` does for a decorator's metadata. Bun looks at one file alone.

import { dirname, join, resolve } from "node:path";
import { findPackage, packageFolder, readManifest } from "../packages/installed.js";
import { realFile, resolveAsBun, resolveAsNode } from "../packages/resolution.js";
import { factsAt } from "../scan/facts.js";
import type { TypeFacts, TypePart } from "../scan/typescript.js";

/** `string`, `number` or `boolean` for a type whose values all are that, and `object` for a mix. Else undefined. */
export function primitiveOf(name: string, path: string, types: TypeFacts): string | undefined {
  const seen = new Set<string>();
  const follow = (key: string, file: string, declared = factsAt(file).types?.declared ?? {}): string[] => {
    if (seen.has(`${file} ${key}`)) return [];
    seen.add(`${file} ${key}`);
    const [first = "", ...members] = key.split(".");
    const own = Object.hasOwn(declared, first) ? declared[first] : undefined;
    const parts: readonly TypePart[] =
      own ?? (first.startsWith("export ") ? (declared["export *"] ?? []) : ["unknown"]);
    return parts.flatMap((part) => {
      if (typeof part === "string")
        return part.startsWith("=") ? follow([part.slice(1), ...members].join("."), file, declared) : part;
      const other = declarationsAt(part.from, file);
      const inner = !own
        ? [first.slice("export ".length), ...members]
        : part.name === "*"
          ? members
          : [part.name, ...members];
      return other ? follow(`export ${inner.join(".")}`, other) : "unknown";
    });
  };
  const [kind, ...others] = new Set(follow(name, path, types.declared));
  if ([kind, ...others].some((it) => !/^(string|number|boolean)$/.test(it ?? ""))) return undefined;
  return others.length > 0 ? "object" : kind;
}

function declarationsAt(specifier: string, importer: string): string | undefined {
  const folder = findPackage(specifier, dirname(importer));
  const { types } = folder ? readManifest(folder) : {};
  const code = resolveAsBun(specifier, importer);
  if (code && /\.[cm]?tsx?$/.test(code) && !packageFolder(code)) return code;
  const stems = [
    resolveAsNode({ specifier, kind: "static" }, importer, ["types"]),
    folder && types && join(folder, types),
    resolve(dirname(importer), specifier),
  ];
  const files = stems.flatMap((stem) =>
    stem ? [stem, stem.replace(/(\.([cm]?)js)?$/, ".d.$2ts"), `${stem}/index.d.ts`] : [],
  );
  return files
    .filter((file) => file.endsWith("ts"))
    .map(realFile)
    .find(Boolean);
}
