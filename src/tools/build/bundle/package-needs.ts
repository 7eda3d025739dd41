// What particular packages need from us. Each row has a reason here, and a test.

import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { BunPlugin } from "bun";
import { NEEDS_STAND_IN_SOCKETS } from "../../../handlers/node/stand-in-sockets.js";
import { attempt } from "../../../runtime/errors.js";
import { PACKAGE_ROOT } from "../../package-root.js";
import { profiledBuns } from "../pack/profile.js";
import { readManifest } from "../package/packages.js";
import { apparentPath } from "./own-source.js";
import { packageFolder, packageName } from "./package-paths.js";

interface Amendment {
  readonly file: RegExp;
  /** Undefined leaves the file as it is. No line may move, or stack traces would. */
  amend(source: string, path: string): string | undefined;
}

const ours = (path: string): string => JSON.stringify(apparentPath(join(PACKAGE_ROOT, "src", path)));

/** Hashes of `HANDLER_FILES`, for the releases of @smithy/node-http-handler that the lean way has been compared with. */
const KNOWN_HANDLERS = ["00b85c0a708c", "ba33d5bfb978", "c0a32622530f", "499aa3d91790"];
const HANDLER_FILES = [
  "index",
  "node-http-handler",
  "write-request-body",
  "set-socket-timeout",
  "get-transformed-headers",
];

function handlerHash(folder: string): string {
  const sources = HANDLER_FILES.map((name) => readFileSync(join(folder, `${name}.js`), "utf8"));
  return Bun.SHA256.hash(sources.join(), "hex").slice(0, 12);
}

function hasMajor(path: string, major: number): boolean {
  return Number.parseInt(readManifest(packageFolder(path) as string).version ?? "", 10) === major;
}

/** The lean way also relies on how Bun's agent works inside, so it needs a Bun that is tested. */
function isKnownHandler(path: string): boolean {
  try {
    return (
      profiledBuns().includes(Bun.version) && hasMajor(path, 4) && KNOWN_HANDLERS.includes(handlerHash(dirname(path)))
    );
  } catch {
    return false;
  }
}

const serviceOf = (path: string): string => JSON.stringify(packageName(path)?.replace("@aws-sdk/client-", ""));

const AMENDMENTS: readonly Amendment[] = [
  {
    // Adapters such as serverless-http give Bun's ServerResponse a socket that it cannot use.
    file: NEEDS_STAND_IN_SOCKETS.path,
    amend: (source) =>
      source.includes(NEEDS_STAND_IN_SOCKETS.source)
        ? `${source}\n;require(${ours("handlers/node/stand-in-sockets.ts")}).acceptStandInSockets();`
        : undefined,
  },
  {
    // node:http takes a third of the CPU time of an AWS call.
    file: /@smithy[\\/]node-http-handler[\\/]dist-es[\\/]node-http-handler\.js$/,
    amend: (source, path) =>
      isKnownHandler(path)
        ? `${source}\nimport { makeLean } from ${ours("aws-sdk/lean-handler.ts")}; makeLean({ NodeHttpHandler, HttpResponse, buildQueryString });`
        : undefined,
  },
  {
    // So does streaming a reply that has come whole.
    file: /@smithy[\\/]node-http-handler[\\/]dist-es[\\/]index\.js$/,
    amend: (source, path) =>
      isKnownHandler(path)
        ? `${source.replace("export { streamCollector }", "import { streamCollector as collect }")}
           import { leanCollector } from ${ours("aws-sdk/lean-handler.ts")};
           export const streamCollector = /* @__PURE__ */ leanCollector(collect);`
        : undefined,
  },
  {
    // A client's first call loads much code, which init can do faster.
    file: /@aws-sdk[\\/]client-[\w-]+[\\/]dist-es[\\/]\w+Client\.js$/,
    amend(source, path) {
      const call = `noteClient(${serviceOf(path)}, ${basename(path, ".js")});`;
      const amended = source.replace(/\bthis\.config = _config_\d+;/, `$& ${call}`);
      return hasMajor(path, 3) && amended !== source
        ? `${amended}\nimport { noteClient } from ${ours("aws-sdk/rehearsal.ts")};`
        : undefined;
    },
  },
  {
    // That rehearsal needs a command that the function uses.
    file: /@aws-sdk[\\/]client-[\w-]+[\\/]dist-es[\\/]commands[\\/]\w+Command\.js$/,
    amend: (source, path) =>
      hasMajor(path, 3) && source.includes(`export class ${basename(path, ".js")} `)
        ? `${source}\nimport { noteCommand } from ${ours("aws-sdk/rehearsal.ts")}; noteCommand(${serviceOf(path)}, ${basename(path, ".js")});`
        : undefined,
  },
];

export const packageNeeds: BunPlugin = {
  name: "what particular packages need",
  setup(build) {
    // The SDK's ES modules are the same code as its CommonJS, and shake down to three quarters of it.
    build.onResolve({ filter: /^@(aws-sdk|smithy)\// }, ({ path, importer }) => {
      const found = attempt(() => Bun.resolveSync(path, dirname(importer)), "");
      const module = found.replace(/([\\/])dist-cjs(?=[\\/])/, "$1dist-es");
      return existsSync(module) ? { path: module } : undefined;
    });
    for (const { file, amend } of AMENDMENTS) {
      build.onLoad({ filter: file }, async ({ path, loader }) => {
        const contents = amend(await Bun.file(path).text(), path);
        return contents === undefined ? undefined : { contents, loader };
      });
    }
  },
};
