// Any web page can make a browser send requests to loopback. These checks keep other sites out.

const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

/** Which other origins may send requests. A front end on another local port must reach a function, whose own CORS then decides. */
export type Guests = "none" | "loopback";

const isLoopback = (address: string | null): boolean => LOOPBACK_HOST.test(URL.parse(address ?? "")?.host ?? "");

/** Why the request is refused, if it is. */
export function refusalOf({ headers, method }: Request, guests: Guests): string | undefined {
  const host = headers.get("host") ?? "";
  // A site whose name is made to resolve to loopback still sends that name.
  if (!LOOPBACK_HOST.test(host)) return "The Host header must be 127.0.0.1 or localhost";

  const origin = headers.get("origin");
  // Images, scripts and links carry no Origin, but browsers say where they come from.
  const site = headers.get("sec-fetch-site") ?? "none";
  const isLocalLink = site === "same-site" && method === "GET" && headers.get("sec-fetch-user") === "?1";
  const isOwn =
    (origin ?? `http://${host}`) === `http://${host}` && (site === "none" || site === "same-origin" || isLocalLink);
  if (isOwn || (guests === "loopback" && isLoopback(origin ?? headers.get("referer")))) return undefined;
  return guests === "none"
    ? "Pages of other origins may not use this port"
    : "Only pages on localhost may call the function";
}
