// All that the build changes in a module's text, so that it means in the build what it meant as a file.

import { basename, dirname, relative } from "node:path";
import type { TsConfigJsonResolved } from "get-tsconfig";
import { attempt } from "../../../runtime/errors.js";
import { withSlashes } from "../folders.js";
import { type Graph, type Module, remaining } from "../graph/graph.js";
import { primitiveOf } from "../graph/types.js";
import { findPackage, packageFolder } from "../packages/installed.js";
import { hasStandIn, knownOf, STAND_INS } from "../packages/known.js";
import { isPath, type Request } from "../packages/resolution.js";
import { remembered } from "../remembered.js";
import { tsconfigReader } from "../reuse/disk.js";
import { applyEdits, type Edit, replace } from "../scan/edits.js";
import { type Facts, factsOf, type Source } from "../scan/facts.js";
import { restoreName } from "../scan/names.js";
import type { Reference } from "../scan/references.js";
import { MARK } from "./imports.js";
import { keyOf } from "./links.js";
import type { Plan } from "./plan.js";
import type { Recipe } from "./recipe.js";

/** The specifier under which the bundler must see an import. */
export function specifierFor(request: Request, importer: string, { links }: Plan): string {
  const { specifier, kind } = request;
  if (kind.endsWith("resolve")) return specifier;
  const isHidden = isPath(specifier)
    ? links.routes.has(keyOf(importer, request))
    : hasStandIn(specifier) && findPackage(specifier, dirname(importer));
  return isHidden ? MARK + specifier : specifier;
}

/** Spares the parser most files of packages, which the bundler reads only to drop them. */
const mayNeedEdits = (text: string): boolean =>
  /\bexports\b/.test(text) || Buffer.byteLength(text) > text.length || QUOTED_STAND_IN.test(text);
const QUOTED_STAND_IN = new RegExp(`["'\`](${STAND_INS.join("|")})["'\`]`);

const KEEPS_COMMONJS = "\n;module.exports = module.exports;";

export function rewritten(path: string, source: Source, recipe: Recipe, plan: Plan): string {
  const replaced = plan.final?.texts.get(path);
  if (replaced !== undefined) return replaced;
  const module = plan.graph.bundled.get(path);
  const isOwn = !packageFolder(path);
  const isCompiled = plan.placement.compiled.has(path);
  const ofBackEnd = (module && plan.final?.editsOf(module)) ?? [];
  const tunings =
    plan.final && recipe.backEnd.runtime === "bun"
      ? knownOf(path).filter(
          (it) => it.amend && (module?.remains || !it.onlyIfUsed) && (recipe.options.native || !it.onlyIfNative),
        )
      : [];
  const isRouted = module?.edges.some((edge) => plan.links.routes.has(keyOf(path, edge)));
  if (!isOwn && !isCompiled && !isRouted && ofBackEnd.length + tunings.length === 0 && !mayNeedEdits(source.text))
    return source.text;

  const facts = factsOf(source);
  const paths = facts.imports.flatMap((it) => {
    const specifier = specifierFor(it, path, plan);
    // The bundler follows no constant that holds a path.
    const isConstant = isOwn && /^[\w$]/.test(source.text[it.start] ?? "");
    return it.end > 0 && !it.isDoubtful && (specifier !== it.specifier || isConstant)
      ? replace(it, JSON.stringify(specifier))
      : [];
  });
  const others = isOwn ? ownEdits(path, facts, recipe, plan) : isCompiled ? mainTests(facts, false) : [];
  // The bundler would turn simple CommonJS into an ES module, which runs at another time, or skip one that only passes another on.
  const isCommonJs =
    !facts.hasModuleSyntax && (facts.exports.length > 0 || facts.imports.some(({ passesOn }) => passesOn));
  const text =
    applyEdits(source.text, [...paths, ...others, ...facts.textEdits, ...ofBackEnd]) +
    (isCommonJs ? KEEPS_COMMONJS : "");
  return tunings.reduce((amended, { amend }) => amend?.(amended, path) ?? amended, text);
}

/** Gives a module's classes the names that the bundler may have changed. A repair keeps a class in the bundle, so only used ones count. */
export function classNameRepairs({ live }: Graph): (module: Module) => Edit[] {
  const numbered = new Set(live.flatMap(({ remains }) => remains?.code.match(/(?<![\w$.])[a-z_$][\w$]*\d\b/gi) ?? []));
  const stems = new Set(
    [...numbered].flatMap((name) =>
      [1, 2, 3].flatMap((digits) => (/^\d+$/.test(name.slice(-digits)) ? name.slice(0, -digits) : [])),
    ),
  );
  return (module) =>
    remaining(module, module.remains ? module.facts.classes : [])
      .filter(({ name }) => (name === "default" || stems.has(name)) && module.remains?.code.includes(name))
      .flatMap(restoreName);
}

export function replaceReference(reference: Reference, code: string): Edit {
  return replace(reference, reference.isShorthand ? `${reference.to.replace("own ", "")}: ${code}` : code);
}

/** Servers often listen only when they are run, and not when they are imported. */
export function mainTests({ references }: Facts, isMain: boolean): Edit[] {
  return references.flatMap((it) =>
    it.to === "is main" || it.to === "is not main" ? replace(it, String(isMain === (it.to === "is main"))) : [],
  );
}

/** In the user's own modules `__dirname` is the task root. But a server finds its static files from where its modules lie. */
export function ownEdits(path: string, facts: Facts, { options, installation }: Recipe, { links }: Plan): Edit[] {
  const meta = options.server ? `bunstrapTask.of(${JSON.stringify(withSlashes(relative(".", path)))})` : "bunstrapTask";
  const followed = facts.imports.filter(
    (it) => it.created && it.kind === "require" && installation.edge(it, path).target,
  );
  const references = facts.references.flatMap((it) => {
    if (it.to === "__dirname" || it.to === "__filename") return replaceReference(it, `${meta}.${it.to.slice(2)}`);
    if (it.to === "import.meta" && /^(url|dir|dirname|file|filename|path|resolve|)$/.test(it.member ?? ""))
      return replace(it, meta);
    // The bundler would write the builder's own path in.
    if (it.to === "require" && it.member === "resolve") return replace(it, `${meta}.require`);
    return it.to === "own module" && followed.length > 0 ? replaceReference(it, "module$") : [];
  });
  const lookUps = facts.imports.flatMap((it) => {
    const name = it.kind.endsWith("resolve") && links.routes.get(keyOf(path, it))?.path;
    return name && it.call
      ? replace(it.call, `bunstrapTask.of(${JSON.stringify(name)}).${it.kind === "require.resolve" ? "path" : "url"}`)
      : [];
  });
  const isProjectsIndex = dirname(path) === process.cwd() && basename(path).startsWith("index.");
  return [
    ...references,
    ...lookUps,
    // The bundler does not follow a `require` from `createRequire`. It does follow this one, which no variable hides.
    ...followed.flatMap(({ created }) =>
      created ? replace(created, facts.hasModuleSyntax ? "module.require" : "require") : [],
    ),
    ...mainTests(facts, Boolean(options.server) && path === options.entry),
    ...(isProjectsIndex ? facts.defaultNameEdits : []),
    ...typeScriptEdits(path, facts, options.tsconfig),
  ];
}

function typeScriptEdits(path: string, { types }: Facts, tsconfig: string | undefined): Edit[] {
  if (!types || types.fieldEdits.length + types.annotations.length === 0) return [];
  const {
    target = "esnext",
    useDefineForClassFields,
    experimentalDecorators,
    emitDecoratorMetadata,
  } = compilerOptionsAt(tsconfig ?? dirname(path));
  const assignsFields = useDefineForClassFields === undefined && /^es(\d|201\d|202[01])$/i.test(target);
  const metadata = (emitDecoratorMetadata ? types.annotations : []).flatMap((it) => {
    const primitive = primitiveOf(it.name, path, types);
    return primitive ? replace(it, primitive) : [];
  });
  // A standard decorator needs a real field.
  return [...metadata, ...(assignsFields && (experimentalDecorators || !types.hasDecorators) ? types.fieldEdits : [])];
}

/** Of a tsconfig.json, or of the nearest to a folder. The bundler says what is wrong with one. */
const compilerOptionsAt = remembered((place): NonNullable<TsConfigJsonResolved["compilerOptions"]> => {
  const { getTsconfig, parseTsconfig } = tsconfigReader();
  return (
    attempt(
      () => (place.endsWith(".json") ? parseTsconfig(place) : getTsconfig(place)?.config)?.compilerOptions,
      undefined,
    ) ?? {}
  );
});
