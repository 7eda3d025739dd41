// What particular packages need from us. Each row has a reason, and a test.

import { existsSync } from "node:fs";
import { basename } from "node:path";
import { NEEDS_STAND_IN_SOCKETS } from "../../../handlers/node/stand-in-sockets.js";
import { packageName, pathFromPackageName } from "../dependencies/installed.js";
import { bunstrapSpecifier } from "./bunstrap-source.js";
import { hasMajor, isKnownHandler } from "./known-sdk.js";

/** Text in any of a function's code, bundled or shipped, for which the runtime must prepare. Others do not pay for it. */
export const RUNTIME_SIGNS = {
  // Tracers listen on the channels where Node reports each `fetch`.
  BUNSTRAP_TRACES_FETCH: /undici:/,
  // Adapters such as serverless-http give Bun's ServerResponse a socket that it cannot use.
  BUNSTRAP_STAND_IN_SOCKETS: new RegExp(RegExp.escape(NEEDS_STAND_IN_SOCKETS.source)),
  // pino looks for its transports from the file that called it, as a stack trace names it.
  BUNSTRAP_CREATES_REQUIRE: /createRequire/,
  // With --server, node:http is hooked to see the server start listening. Loading it takes 10 ms.
  BUNSTRAP_NODE_HTTP: /["'](node:)?http["']/,
};

interface Need {
  /** Matches from the package's name on, with forward slashes. */
  readonly file: RegExp;
  /** Another file to bundle in its place. */
  readonly instead?: (path: string) => string;
  /** Undefined leaves the source as it is. No line may move, or stack traces would. */
  readonly amend?: (source: string, path: string) => string | undefined;
  /** An amended file is never shaken out of the bundle, so this waits until a draft has shown that it is used. */
  readonly onlyIfUsed?: boolean;
}

const ours = (path: string): string => bunstrapSpecifier(`src/${path}`);
const serviceOf = (path: string): string => JSON.stringify(packageName(path)?.replace("@aws-sdk/client-", ""));

const NEEDS: readonly Need[] = [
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

function needsOf(path: string): Need[] {
  return NEEDS.filter(({ file }) => file.test(pathFromPackageName(path)));
}

export function fileInsteadOf(path: string): string | undefined {
  return needsOf(path)
    .map(({ instead }) => instead?.(path))
    .find((other) => other && existsSync(other));
}

export function amendmentsOf(path: string, isUsed: boolean): ((source: string) => string)[] {
  return needsOf(path).flatMap(({ amend, onlyIfUsed }) =>
    amend && (isUsed || !onlyIfUsed) ? [(source: string): string => amend(source, path) ?? source] : [],
  );
}
