// The build cannot know the task root, so it labels a compiled module `~task/<path>`, with `~.js` after an ES module.
// Packages go by their stack frames to find their own files, so the real path is put back.

const LABEL = /^(?:\/.*?)?~task\/(.*?)(?:~\.js)?(?=:\d|$)/;
const LABEL_IN_STACK = /(?<=\(|^ +at (?:async )?)(?:\/[^()\n]*?)?~task\/(.*?)(?:~\.js)?(?=:\d)/gm;

export function nameRealFiles(root: string): void {
  const formatError = Error.prepareStackTrace;
  // Bun's own refuses the plain objects that `Error.captureStackTrace` takes.
  const format = (error: Error, sites: NodeJS.CallSite[]): string =>
    Error.isError(error)
      ? formatError(error, sites)
      : [Error.prototype.toString.call(error), ...sites].join("\n    at ");
  const realPath = (_: string, name: string): string => `${root}/${name.replace(/%2[027E]/g, decodeURIComponent)}`;
  const mend = (stack: string): string => stack.replace(LABEL_IN_STACK, realPath);

  // Only to reach the prototype of call sites, which has no other name.
  Error.prepareStackTrace = (_, [site]) => site;
  const callSite = Object.getPrototypeOf(new Error().stack);
  Error.prepareStackTrace = (error, sites): unknown => mend(format(error, sites));

  for (const name of ["getFileName", "getScriptNameOrSourceURL", "toString"]) {
    const read = callSite[name];
    callSite[name] = function (): unknown {
      const text: unknown = read.call(this);
      if (typeof text !== "string") return text;
      return name === "toString" && text.endsWith(")") ? mend(text) : text.replace(LABEL, realPath);
    };
  }
}
