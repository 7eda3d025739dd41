// The facts of one file, from one parse. They depend on its text alone, and nothing here runs it.

import { attempt } from "../../../runtime/errors.js";
import { remembered } from "../remembered.js";
import { readFileSync } from "../reuse/disk.js";
import { cachedFacts } from "./cache.js";
import type { Edit } from "./edits.js";
import { awaitsAtTopLevel, type Effects, effectsOf } from "./effects.js";
import { commonJsExports, exportsOf, exportsUsingThis, passedOnBy } from "./exports.js";
import { type Import, importsOf } from "./imports.js";
import { type Mention, mentionsIn } from "./mentions.js";
import { defaultNameEdits, type Named, namedClasses } from "./names.js";
import { type Reference, referencesOf } from "./references.js";
import { type Sign, signsOf } from "./signs.js";
import { type Loader, parse } from "./syntax.js";
import { type TailCall, tailCallsOf } from "./tail-calls.js";
import { type TypeFacts, typeFactsOf } from "./typescript.js";
import { wideTextEdits } from "./wide-text.js";

export interface Facts {
  /** Whether it has `import`, `export` or other syntax that only an ES module can have. */
  readonly hasModuleSyntax: boolean;
  readonly asksForStrictMode: boolean;
  /** Those whose path is written out, in the order of the text. */
  readonly imports: readonly Import[];
  /** Without what it passes on whole from another module. Of CommonJS, those that Node's lexer sees. */
  readonly exports: readonly string[];
  /** The exports that are another module's, each with that module and its name there. */
  readonly passedOn: readonly (readonly [name: string, specifier: string, original: string])[];
  readonly exportsUsingThis: readonly string[];
  readonly effects: Effects;
  readonly awaits: boolean;
  readonly signs: readonly Sign[];
  readonly references: readonly Reference[];
  readonly mentions: readonly Mention[];
  readonly classes: readonly Named[];
  /** They give the default export a name of its own. */
  readonly defaultNameEdits: readonly Edit[];
  /** They keep characters beyond ASCII as they are written. */
  readonly textEdits: readonly Edit[];
  readonly tailCalls: readonly TailCall[];
  readonly types?: TypeFacts | undefined;
  /** Why the parser gave up. Only `imports` and `exports` are known then, and not where they stand. */
  readonly problem?: string;
}

/** Of data, and of other modules that are no code. */
export const NO_FACTS: Facts = {
  ...{
    hasModuleSyntax: false,
    asksForStrictMode: false,
    effects: "none",
    awaits: false,
    defaultNameEdits: [],
    textEdits: [],
  },
  ...{
    imports: [],
    exports: [],
    passedOn: [],
    exportsUsingThis: [],
    signs: [],
    references: [],
    mentions: [],
    classes: [],
    tailCalls: [],
  },
};

export interface Source {
  readonly text: string;
  readonly loader: Loader;
}

export const CODE_FILE = /\.[cm]?[jt]sx?$/;

export function isCode(file: string): boolean {
  return CODE_FILE.test(file);
}

/** A first line of `#!` is a comment to Node, and an error inside a function. */
export const sourceAt = remembered(
  (path): Source => ({
    text: readFileSync(path, "utf8").replace(/^\uFEFF?#!/, "//"),
    loader: (/\.[cm]?([jt]sx?)$/.exec(path)?.[1] ?? "js") as Loader,
  }),
);

export const factsAt = remembered((path): Facts => (isCode(path) ? factsOf(sourceAt(path)) : NO_FACTS));

export function factsOf(source: Source): Facts {
  return cachedFacts(source.loader + source.text, () => {
    try {
      return scan(source);
    } catch (error) {
      if (error instanceof SyntaxError) return scanWithBun(source, error.message);
      throw error;
    }
  });
}

export function scan({ text, loader }: Source): Facts {
  const syntax = parse(text, loader);
  const hasModuleSyntax = syntax.program.sourceType === "module";
  const commonJs = hasModuleSyntax ? undefined : commonJsExports(text);
  const { imports, computed } = importsOf(syntax, commonJs?.reexports ?? []);
  return {
    hasModuleSyntax,
    asksForStrictMode: syntax.program.directives.some(({ value }) => value.value === "use strict"),
    imports,
    exports: commonJs?.exports ?? exportsOf(syntax),
    passedOn: passedOnBy(syntax),
    exportsUsingThis: exportsUsingThis(syntax),
    effects: effectsOf(syntax),
    awaits: awaitsAtTopLevel(syntax),
    signs: [...signsOf(syntax), ...computed],
    references: referencesOf(syntax),
    mentions: mentionsIn(syntax),
    classes: namedClasses(syntax),
    defaultNameEdits: defaultNameEdits(syntax),
    textEdits: wideTextEdits(syntax),
    tailCalls: tailCallsOf(syntax),
    types: loader.startsWith("ts") ? typeFactsOf(syntax) : undefined,
  };
}

/** Bun may know newer syntax than the parser does. */
function scanWithBun({ text, loader }: Source, problem: string): Facts {
  const transpiler = new Bun.Transpiler({ loader });
  const exports = attempt(() => transpiler.scan(text).exports, []);
  const imports = attempt(() => transpiler.scanImports(text), []).map(
    ({ path, kind }): Import => ({
      specifier: path,
      kind: kindOf(kind),
      names: ["*"],
      start: 0,
      end: 0,
      lines: [1, 1],
    }),
  );
  const hasModuleSyntax = exports.length > 0 || imports.some(({ kind }) => kind === "static");
  return { ...NO_FACTS, hasModuleSyntax, imports, exports, effects: "writes", problem };
}

/** From one of Bun's names for an import. */
export function kindOf(bunsKind: string): Import["kind"] {
  if (bunsKind === "require-resolve") return "require.resolve";
  return bunsKind === "require-call" ? "require" : bunsKind === "dynamic-import" ? "lazy" : "static";
}
