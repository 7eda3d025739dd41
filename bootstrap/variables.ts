// Sets the variables under which Bun, and packages, act as they do on AWS's Node.js runtime.

export function mendVariables(): void {
  // Powertools and others take a function without this for one that is not on Lambda.
  process.env.AWS_EXECUTION_ENV ??= "AWS_Lambda_bunstrap";
  // @sparticuz/chromium unpacks the libraries that Lambda lacks only if one of the two names a version of Node.
  process.env.AWS_LAMBDA_JS_RUNTIME ??= "nodejs24.x";
  mendTimeZone();
  keepLoopbackFromProxy();
}

/** Bun takes only a zone's name for TZ, and falls back to UTC in silence. Node also takes a path, or a fixed offset. */
function mendTimeZone(): void {
  const given = process.env.TZ ?? "";
  const [, path] = /\/zoneinfo\/(?:posix\/)?(.+)/.exec(given) ?? [];
  const [, sign, hours] = /^(?:[A-Za-z]{3,}|<[^>]+>)([+-]?)0?([1-9]|1[0-4])(?::00)?$/.exec(given) ?? [];
  // Both count hours west of Greenwich.
  if (path || hours) process.env.TZ = path ?? `Etc/GMT${sign || "+"}${hours}`;
}

/** Bun's `fetch` obeys HTTP_PROXY and Node's does not. No proxy can reach an extension on this machine. */
function keepLoopbackFromProxy(): void {
  const { HTTP_PROXY, http_proxy, NO_PROXY, no_proxy } = process.env;
  const others = no_proxy || NO_PROXY;
  if (!(HTTP_PROXY || http_proxy) || others === "*") return;
  process.env[no_proxy ? "no_proxy" : "NO_PROXY"] = [others, "localhost,127.0.0.1,[::1],sandbox.localdomain"]
    .filter(Boolean)
    .join(",");
}
