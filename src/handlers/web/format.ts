// What each source of HTTP events must provide, and the pieces that they share.

export type Pairs = [name: string, value: string][];

/** A map of one value or several per name. Sources send null for an empty one. */
export type ValueMap = Readonly<Record<string, string | readonly string[] | null>> | null | undefined;

/** What the events of ALB and of a REST API have in common. */
export interface ProxyEvent {
  readonly httpMethod: string;
  readonly path: string;
  readonly headers?: ValueMap;
  readonly multiValueHeaders?: ValueMap;
  readonly queryStringParameters?: ValueMap;
  readonly multiValueQueryStringParameters?: ValueMap;
  readonly body?: string | null;
  readonly isBase64Encoded?: boolean;
}

export interface RequestParts {
  readonly method: string;
  /** Both percent-encoded, as the client sent them. The query has no `?`. */
  readonly path: string;
  readonly query: string;
  readonly headers: Pairs;
  readonly body: string | null | undefined;
  readonly isBase64Encoded: boolean | undefined;
  /** The host, for an event without a usable Host header. */
  readonly domainName?: string | undefined;
}

export interface ResponseHead {
  readonly status: number;
  readonly statusText: string;
  /** Without `set-cookie`, which cannot be joined with commas as the others are. */
  readonly headers: Readonly<Record<string, string>>;
  readonly cookies: readonly string[];
}

export interface HttpFormat<Event> {
  read(event: Event): RequestParts;
  /** The reply without its body. It is also the prelude of a streamed one. */
  write(head: ResponseHead, event: Event): object;
  canStream(event: Event): boolean;
}

export function pairsOf(map: ValueMap): Pairs {
  const pairs: Pairs = [];
  for (const [name, values] of Object.entries(map ?? {})) {
    for (const value of Array.isArray(values) ? values : [values])
      if (value !== null) pairs.push([name, String(value)]);
  }
  return pairs;
}

/** The map of lists where there is one, since the single form keeps only the last value. */
export function fullestOf(multiple: ValueMap, single: ValueMap): Pairs {
  const pairs = pairsOf(multiple);
  return pairs.length > 0 ? pairs : pairsOf(single);
}

export function joinQuery(pairs: Pairs, encode: (text: string) => string): string {
  return pairs.map(([name, value]) => `${encode(name)}=${encode(value)}`).join("&");
}

export function encodeComponent(text: string): string {
  return encodeURIComponent(text.toWellFormed());
}

/** For a path that arrived decoded, where `%`, `?` and `#` stand for themselves. */
export function encodePath(path: string): string {
  return encodeURI(path.toWellFormed()).replace(/[?#]/g, encodeURIComponent);
}

/** A stage is part of the deployment, not of the app's routes. */
export function withoutStage(path: string, stage: string | undefined): string {
  const prefix = `/${stage}`;
  if (!stage || stage === "$default" || !`${path}/`.startsWith(`${prefix}/`)) return path;
  return path.slice(prefix.length) || "/";
}

export function multiValueHeaders({ headers, cookies }: ResponseHead): Record<string, readonly string[]> {
  const lists = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value]]));
  return cookies.length > 0 ? { ...lists, "set-cookie": cookies } : lists;
}
