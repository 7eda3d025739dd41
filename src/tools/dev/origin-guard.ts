// Any web page can make a browser send requests to loopback. These checks keep other sites out.

const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

export function refuseOtherSites({ headers, method }: Request): Response | undefined {
  const refuse = (message: string): Response => Response.json({ message }, { status: 403 });
  const host = headers.get("host") ?? "";
  // A site whose name is made to resolve to loopback still sends that name.
  if (!LOOPBACK_HOST.test(host)) return refuse("The Host header must be 127.0.0.1 or localhost");

  const origin = headers.get("origin") ?? `http://${host}`;
  // Images, scripts and links carry no Origin, but browsers say where they come from.
  const site = headers.get("sec-fetch-site") ?? "none";
  const isLocalLink = site === "same-site" && method === "GET" && headers.get("sec-fetch-user") === "?1";
  const isOwn = origin === `http://${host}` && (site === "none" || site === "same-origin" || isLocalLink);
  return isOwn ? undefined : refuse("Pages of other origins may not use this server");
}
