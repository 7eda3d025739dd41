// The build cannot know the task root, so a frame has a path from the project, or for a shipped module `~task/<path>`.
// Packages go by their stack frames to find their own files, and error trackers to tell the user's code from others'.

const SHIPPED = /^(?:\/.*?)?~task\/(.*?)(?:~\.js)?$/;
const BUNDLED = /^(?:\/\$bunfs\/root\/|\.\/|(?!\/|\w+:))(.+\.[cm]?[jt]sx?)$/;
const FILE_IN_STACK = /(?<=\(|^ +at (?:async )?)[^()\n]+?(?=:\d+:\d+\)?$)/gm;

/** `places` has the path in the task root of each module that ships under another one than it has in the project. */
export function nameRealFiles(root: string, places: Readonly<Record<string, string>> = {}): void {
  const formatError = Error.prepareStackTrace;
  // Bun's own refuses the plain objects that `Error.captureStackTrace` takes.
  const format = (error: Error, sites: NodeJS.CallSite[]): string =>
    Error.isError(error)
      ? formatError(error, sites)
      : [Error.prototype.toString.call(error), ...sites].join("\n    at ");
  const realPath = (file: string): string => {
    const [shipped, bundled] = [SHIPPED.exec(file)?.[1], BUNDLED.exec(file)?.[1]];
    const name =
      shipped?.replace(/%2[027E]/g, decodeURIComponent) ??
      (bundled && (places[bundled] ?? bundled.replace(/^(\.\.\/)+/, "")));
    return name ? `${root}/${name}` : file;
  };
  const mend = (stack: string): string => stack.replace(FILE_IN_STACK, realPath);

  // Only to reach the prototype of call sites, which has no other name.
  Error.prepareStackTrace = (_, [site]) => site;
  const callSite = Object.getPrototypeOf(new Error().stack);
  Error.prepareStackTrace = (error, sites): unknown => mend(format(error, sites));

  for (const name of ["getFileName", "getScriptNameOrSourceURL", "toString"]) {
    const read = callSite[name];
    callSite[name] = function (): unknown {
      const text: unknown = read.call(this);
      if (typeof text !== "string") return text;
      return name === "toString" ? mend(` at ${text}`).slice(" at ".length) : realPath(text);
    };
  }
}
