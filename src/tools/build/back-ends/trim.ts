// What Bun 1.5 may leave out of an executable. Its own analysis gives up on most programs, at the first computed
// property of a built-in function. So a feature is also removed where no code has any of the words that lead to it.

/** `bun` as a module, or a name of Bun's that is computed or taken apart, may lead to any feature. */
const ANY_OF_BUN = /["']bun["']\)|from ["']bun["']|\bBun\s*\[|[=(,:?]\s*(\w+\.)?Bun\s*([;,)}\]:]|\?\?|\|\||$)/m;

/** Only what neither Bun's other parts nor our runtime use. */
const WORDS: Readonly<Record<string, RegExp>> = {
  "bundler macros fs-router reload": /Bun\.(build|serve|FileSystemRouter|Transpiler)|\.html["']/,
  "inspector profiler": /inspector|HeapSnapshot|["'](node:v8|v8|bun:jsc)["']|console\.profile/,
  "sql sqlite": /Bun\.(sql|SQL|postgres)|:sqlite/,
  s3: /Bun\.(s3|S3Client|file|write)|s3:\/\//,
  "ffi native-addons": /:ffi|Bun\.FFI|dlopen|\.node["']/,
  interpreter:
    /\beval\b|(?<![\w$.])Function\s*[();,]|\bFunction\.(apply|bind|call)\b|(global|globalThis|self|root)\.Function|\)\.constructor\b(?!\.name)|["'](node:)?(vm|module)["']|Worker|Bun\.|(require|import)\([^"]/,
  temporal: /Temporal|TOML/,
  "html-rewriter": /HTMLRewriter/,
  "image redis shell password secrets archive markdown webview terminal cron":
    /Bun\.([A-Z$]|redis|password|secrets|markdown|cron)|terminal/,
  // Node's modules use these.
  "serve websocket udp node-crypto web-crypto":
    /(from|import|require\(|Module\()\s*["'](node:)?(?!async_hooks|buffer|events|fs|os|path|stream|url|util)[a-z]|crypto|loadSecrets|WebSocket|Bun\.|\broutes\b|\bstatic\b/,
};

/** For native code. `texts` are all of the function's code. */
export function unusedFeatures(texts: readonly string[], isServer: boolean): string[] {
  const plain = texts.map((text) => text.replace(/\?\.(?=[[(])/g, "").replaceAll("?.", "."));
  const has = (words: RegExp): boolean => plain.some((text) => words.test(text));
  if (has(ANY_OF_BUN)) return [];
  return Object.entries(WORDS).flatMap(([features, words]) =>
    has(words) || (isServer && features.includes("serve")) ? [] : features.split(" "),
  );
}
