// All that the build knows of particular packages. Each row has a reason, and a test.

import { basename } from "node:path";
import { NEEDS_STAND_IN_SOCKETS } from "../../../handlers/node/stand-in-sockets.js";
import type { Hazard } from "../scan/signs.js";
import { packageName, pathFromPackageName } from "./installed.js";
import { hasMajor, isKnownHandler } from "./known-sdk.js";

/** Text in any of a function's code, bundled or shipped, for which the runtime must prepare. Others do not pay for it. */
export const RUNTIME_SIGNS = {
  // Tracers listen on the channels where Node reports each `fetch`.
  BUNSTRAP_TRACES_FETCH: /undici:/,
  // Libraries retry by the shape in which Node's `fetch` fails, and steer it through undici's dispatchers.
  BUNSTRAP_MENDS_FETCH: /\bfetch\b/,
  // cls-hooked lists its namespaces there.
  BUNSTRAP_CLS: /process\.namespaces/,
  // An error tracker tells the user's frames from others by their paths.
  BUNSTRAP_TRACKS_ERRORS: /in_app|inProject|sentry|bugsnag|rollbar|honeybadger|raygun|airbrake/i,
  // Adapters such as serverless-http give Bun's ServerResponse a socket that it cannot use.
  BUNSTRAP_STAND_IN_SOCKETS: new RegExp(RegExp.escape(NEEDS_STAND_IN_SOCKETS.source)),
  // pino looks for its transports from the file that called it, as a stack trace names it.
  BUNSTRAP_CREATES_REQUIRE: /createRequire/,
  // Native code that names no `routes` does without Bun's server.
  BUNSTRAP_ROUTES: /\broutes\b|\bstatic["']?\s*[:=,}]/,
  // A child of `process.execPath` needs Bun's command line, which Bun 1.5 can trim away.
  BUNSTRAP_RUNS_BUN: /execPath|\bfork\b|BUN_BE_BUN|argv(0|\[0\])|self\/exe|Bun\.(\$|spawn)|from ["']bun["']/,
  // With --server, node:http is hooked to see the server start listening. Loading it takes 10 ms.
  BUNSTRAP_NODE_HTTP: /["'](node:)?http["']/,
};

/** Bun has partial versions of these, which it prefers to the installed ones. */
export const STAND_INS = "undici|ws|node-fetch|isomorphic-fetch|abort-controller|utf-8-validate|@vercel/fetch".split(
  "|",
);

interface Known {
  /** Matches a package's name, or a file's path from that name on. */
  readonly file: RegExp;
  /** It patches packages as they load, so whatever loads it is a tracer. */
  readonly hooksRequire?: true;
  /** What looks like a hazard there, and is none. */
  readonly harmless?: Hazard;
  /** Another file to bundle in its place. */
  readonly instead?: (path: string) => string;
  /** Undefined leaves the source as it is. No line may move, or stack traces would. */
  readonly amend?: (source: string, path: string) => string | undefined;
  readonly onlyIfNative?: boolean;
  /** An amended file is never shaken out of the bundle, so this waits until a draft has shown that it is used. */
  readonly onlyIfUsed?: boolean;
}

const ours = (path: string): string => `"bunstrap:src/${path}"`;
const serviceOf = (path: string): string => JSON.stringify(packageName(path)?.replace("@aws-sdk/client-", ""));

const KNOWN: readonly Known[] = [
  {
    // Native code would interpret a compiled schema, and could not be trimmed. Without `Function`, TypeBox takes its plain check.
    file: /^typebox\/build\/system\/environment\/evaluate\.mjs$/,
    onlyIfNative: true,
    amend: (source) =>
      source.replace("return new (globalThis.Function)(...args);", 'throw new Error("Native code evaluates no text");'),
  },
  { file: /^((require|import)-in-the-middle|dd-trace|@apm-js-collab\/tracing-hooks)$/, hooksRequire: true },
  // It loads a view engine by its package's name, which works from a bundle: such a package is shipped.
  { file: /^express\/lib\/view\.js$/, harmless: "computes its imports" },
  // It looks for TypeScript's version to put in the user agent, and does without.
  { file: /^@aws-sdk\/(core|util-user-agent-node)\/.*getTypeScript/i, harmless: "reads its own files" },
  {
    // The SDK's ES modules are the same code as its CommonJS, and shake down to three quarters of it.
    file: /^@(aws-sdk|smithy)\/[^/]+\/dist-cjs\//,
    instead: (path) => path.replace(/([\\/])dist-cjs(?=[\\/])/, "$1dist-es"),
  },
  {
    // node:http takes a third of the CPU time of an AWS call.
    file: /^@smithy\/node-http-handler\/dist-es\/node-http-handler\.js$/,
    amend: (source, path) =>
      isKnownHandler(path)
        ? `${source}\nimport { makeLean } from ${ours("aws-sdk/lean-handler.ts")}; makeLean({ NodeHttpHandler, HttpResponse, buildQueryString });`
        : undefined,
  },
  {
    // A reply that has come whole need not be streamed.
    file: /^@smithy\/node-http-handler\/dist-es\/index\.js$/,
    amend: (source, path) =>
      isKnownHandler(path)
        ? `${source.replace("export { streamCollector }", "import { streamCollector as collect }")}
           import { leanCollector } from ${ours("aws-sdk/lean-handler.ts")};
           export const streamCollector = /* @__PURE__ */ leanCollector(collect);`
        : undefined,
  },
  {
    // A client's first call loads much code, which init can do faster.
    file: /^@aws-sdk\/client-[\w-]+\/dist-es\/\w+Client\.js$/,
    amend(source, path) {
      const amended = source.replace(
        /\bthis\.config = _config_\d+;/,
        `$& noteClient(${serviceOf(path)}, ${basename(path, ".js")});`,
      );
      return hasMajor(path, 3) && amended !== source
        ? `${amended}\nimport { noteClient } from ${ours("aws-sdk/rehearsal.ts")};`
        : undefined;
    },
  },
  {
    // That rehearsal needs a command of the function's.
    file: /^@aws-sdk\/client-[\w-]+\/dist-es\/commands\/\w+Command\.js$/,
    onlyIfUsed: true,
    amend: (source, path) =>
      hasMajor(path, 3) && source.includes(`export class ${basename(path, ".js")} `)
        ? `${source}\nimport { noteCommand } from ${ours("aws-sdk/rehearsal.ts")}; noteCommand(${serviceOf(path)}, ${basename(path, ".js")});`
        : undefined,
  },
];

export function knownOf(nameOrPath: string): Known[] {
  const subject = pathFromPackageName(nameOrPath) || nameOrPath;
  return KNOWN.filter(({ file }) => file.test(subject));
}

export function hasStandIn(specifier: string): boolean {
  return STAND_INS.includes(specifier);
}
