// What works on Node, and only Bun itself could mend. docs/migration.md has the same list.

import { relative } from "node:path";
import { attempt } from "../../../runtime/errors.js";
import { importedSymbols } from "../executable/elf.js";
import type { Graph } from "../graph/graph.js";
import type { Progress } from "../options.js";
import { codeTextsOf, packageFolder, packageName } from "../packages/installed.js";
import { readFileSync } from "../reuse/disk.js";
import type { Layout } from "../ship/layout.js";

interface Gap {
  /** Each match is a use, if the module also has what `beside` matches. */
  readonly sign: RegExp;
  readonly beside: RegExp;
  /** Throws on a Bun that has the gap. The build runs on the function's. */
  readonly probe?: (found: string) => unknown;
  readonly problem: (found: string) => string;
}

const crypto = (): typeof import("node:crypto") => process.getBuiltinModule("node:crypto");
const quoted = (names: string): RegExp => new RegExp(`(?<=["'])(${names})(?=["'])`, "gi");
const lacked = (name: string): string =>
  `uses ${name}, which Bun's node:crypto lacks. Use another algorithm, or a package in JavaScript such as @noble's`;
const among = (list: readonly string[], name: string): void => {
  if (!list.some((it) => it.toLowerCase() === name.toLowerCase())) throw new Error(name);
};

const CREATES_HOOK = /\bcreateHook\s*\(/;
const HOOKS_DO_NOTHING = "uses async_hooks.createHook, which does nothing on Bun. Carry context with AsyncLocalStorage";

const GAPS: readonly Gap[] = [
  {
    sign: quoted("chacha20(-poly1305)?|(id-)?aes-?\\d+-(ccm|cfb[18]|xts|ocb|wrap(-pad)?)|des3"),
    beside: /create(De)?cipheriv/i,
    probe: (name) => among(crypto().getCiphers(), name),
    problem: lacked,
  },
  {
    sign: quoted("secp256k1|brainpoolP\\w+"),
    beside: /crypto|createECDH|generateKeyPair/,
    probe: (name) => among(crypto().getCurves(), name),
    problem: lacked,
  },
  { sign: quoted("sm3"), beside: /createH(ash|mac)/, probe: (name) => crypto().createHash(name), problem: lacked },
  {
    sign: /(?<=generateKeyPair(Sync)?\d*\)?\(\s*["'])(ed448|x448|rsa-pss|dsa)(?=["'])/g,
    beside: /./,
    probe: (type) => crypto().generateKeyPairSync(type as "dsa", { modulusLength: 1024, divisorLength: 160 }),
    problem: (type) => lacked(`new ${type} keys`),
  },
  {
    sign: /\bRSA_PKCS1_PADDING\b/g,
    beside: /privateDecrypt/,
    problem: () => "decrypts with RSA_PKCS1_PADDING, which Bun refuses. Use OAEP",
  },
  {
    sign: /@SECLEVEL|(?<![\w-])(DHE-RSA-[\w-]+|ECDHE-RSA-AES256-SHA384|AES256-SHA256)\b/g,
    beside: /ciphers|CIPHERS/,
    problem: (name) =>
      `asks TLS for ${name}, which Bun lacks. Leave that out, if the server takes a suite with ECDHE and GCM`,
  },
  { sign: new RegExp(CREATES_HOOK, "g"), beside: /async_hooks/, problem: () => HOOKS_DO_NOTHING },
  {
    sign: /\bAbortSignal\.timeout\b|\bMessageChannel\b/g,
    beside: /^(?=.*\bAsyncLocalStorage)(?=.*(\bon(abort|message)\b|["'](abort|message)["']))/s,
    problem: (name) =>
      `uses ${name}, in whose listeners Bun loses the AsyncLocalStorage. Wrap such a listener in AsyncLocalStorage.bind`,
  },
  {
    // Such a group takes one character at a time, and keeps a way back for each.
    sign: /\((\?:)?(\[\^(\\.|[^\]\n])+\]\|\\\\(\.|\[\\s\\S\])|\\\\\.\|\[\^(\\.|[^\]\n])+\]|\.\|\\[ns])\)[*+]/g,
    beside: /./,
    problem: (group) =>
      `has a pattern with ${group}, which on Bun fails to match a text of over 1 MB. If it may meet one, repeat a class of characters in its place`,
  },
];

export function checkEngine(
  graph: Graph,
  layout: Layout,
  files: ReadonlyMap<string, string>,
  progress: Progress,
): void {
  // A package may only list an algorithm, so its strings show nothing.
  for (const { path, remains } of graph.live.filter((module) => !module.package)) {
    const code = remains?.code ?? "";
    for (const { sign, beside, probe, problem } of GAPS) {
      const uses = [...new Set(code.match(sign))].filter(() => beside.test(code));
      for (const use of uses.filter((it) => !probe || attempt(() => probe(it) && false, true)))
        progress.warn(`${relative(".", path)} ${problem(use)}`);
    }
  }
  for (const name of usersOfHooks(graph)) progress.warn(`${name} ${HOOKS_DO_NOTHING}, or keep this function on Node`);

  // A package does without an optional one that fails to load.
  const optional = new Set([...layout.places.values()].flatMap(({ folder, isOptional }) => (isOptional ? folder : [])));
  const addons = [...graph.bundled.keys(), ...files.values()].filter((path) => path.endsWith(".node"));
  for (const [owner, paths] of Map.groupBy(addons, (path) => packageFolder(path) ?? path)) {
    if (!optional.has(owner) && paths.every(needsV8))
      progress.warn(
        `${packageName(owner) ?? relative(".", owner)} has an addon that uses V8's own API, and fails to load on Bun. Use a package that is built on Node-API, or keep this function on Node`,
      );
  }
}

/** The runtime mends cls-hooked. A package that knows AsyncLocalStorage has its hook only for old releases of Node. */
function usersOfHooks({ live, shipped, fileAt }: Graph): Set<string> {
  const suspects = [...live, ...[...shipped.keys()].map(fileAt)].filter(
    (module) => module.package && module.facts.imports.some(({ specifier }) => /^(node:)?async_hooks$/.test(specifier)),
  );
  const users = suspects.filter(({ path, remains, package: found }) => {
    const code = remains?.code ?? readFileSync(path, "utf8");
    const hasOtherWay = (text: string): boolean => /AsyncLocalStorage|process\.namespaces/.test(text);
    return CREATES_HOOK.test(code) && !codeTextsOf(found?.folder ?? "").some(hasOtherWay);
  });
  return new Set(users.map((module) => module.package?.name ?? ""));
}

let bun: Buffer | undefined;

/** Bun has a part of that API. */
function needsV8(addon: string): boolean {
  const symbols = importedSymbols(readFileSync(addon)).filter((name) => /^_ZNK?(2v8|4node)/.test(name));
  if (symbols.length > 0) bun ??= readFileSync(process.execPath);
  return symbols.some((name) => !bun?.includes(`${name}\0`));
}
