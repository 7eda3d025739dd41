// Models of what each AWS front end does to a request on its way in, and to a reply on its way out.
// A request is { method, segments, query: pairs, headers: pairs, cookies, body: Buffer }.

const encode = encodeURIComponent;
const group = (pairs) =>
  Object.fromEntries(
    Map.groupBy(pairs, ([name]) => name)
      .entries()
      .map(([name, list]) => [name, list.map(([, value]) => value)]),
  );
const last = (pairs) => Object.fromEntries(pairs);
const joined = (pairs) =>
  Object.fromEntries(Object.entries(group(pairs)).map(([name, values]) => [name, values.join(",")]));
const orNull = (map) => (Object.keys(map).length > 0 ? map : null);
const encodedPath = ({ segments }) => `/${segments.map(encode).join("/")}`;
const decodedPath = ({ segments }) => `/${segments.join("/")}`;
const encodedQuery = ({ query }) => query.map((pair) => pair.map(encode));
const rawQuery = (request) =>
  encodedQuery(request)
    .map((pair) => pair.join("="))
    .join("&");
const withCookies = ({ headers, cookies }) =>
  cookies.length > 0 ? [...headers, ["cookie", cookies.join("; ")]] : headers;

function content({ body }, flag = "isBase64Encoded") {
  const isText = Buffer.from(body.toString()).equals(body);
  return { body: body.length > 0 ? body.toString(isText ? "utf8" : "base64") : null, [flag]: !isText };
}

const v1 = (request) => ({
  httpMethod: request.method,
  headers: orNull(last(withCookies(request))),
  multiValueHeaders: orNull(group(withCookies(request).map(([name, value]) => [name.toUpperCase(), value]))),
  queryStringParameters: orNull(last(request.query)),
  multiValueQueryStringParameters: orNull(group(request.query)),
  ...content(request),
});

const v2 = (request, domainName, stage) => ({
  version: "2.0",
  rawQueryString: rawQuery(request),
  ...(request.cookies.length > 0 && { cookies: request.cookies }),
  requestContext: { domainName, stage, http: { method: request.method } },
  ...content(request),
});

const alb = (request) => ({
  requestContext: { elb: { targetGroupArn: "arn" } },
  httpMethod: request.method,
  path: encodedPath(request),
  ...content(request),
});

const MULTI = ["statusCode", "multiValueHeaders", "body", "isBase64Encoded"];
const V2 = ["statusCode", "headers", "cookies", "body", "isBase64Encoded"];
const SINGLE = ["statusCode", "statusDescription", "headers", "body", "isBase64Encoded"];

/** `repeats` is false where the source keeps only one value per name; `keys` are the reply's allowed keys. */
export const SOURCES = {
  "REST API": {
    repeats: true,
    keys: MULTI,
    event: (request) => ({ ...v1(request), path: encodedPath(request), requestContext: { stage: "prod" } }),
  },
  "HTTP API, payload 1.0": {
    repeats: true,
    keys: MULTI,
    event: (request) => ({
      ...v1(request),
      version: "1.0",
      path: decodedPath(request),
      requestContext: { stage: "$default" },
    }),
  },
  "HTTP API": {
    repeats: true,
    keys: V2,
    event: (request) => ({
      ...v2(request, "a.execute-api.us-east-1.amazonaws.com", "prod"),
      rawPath: `/prod${decodedPath(request)}`,
      headers: joined(request.headers),
    }),
  },
  "Function URL": {
    repeats: true,
    keys: V2,
    event: (request) => ({
      ...v2(request, "a.lambda-url.us-east-1.on.aws", "$default"),
      rawPath: encodedPath(request),
      headers: joined(withCookies(request)),
    }),
  },
  ALB: {
    repeats: false,
    keys: SINGLE,
    event: (request) => ({
      ...alb(request),
      headers: last(withCookies(request)),
      queryStringParameters: last(encodedQuery(request)),
    }),
  },
  "ALB, multi-value": {
    repeats: true,
    keys: [...MULTI, "statusDescription"],
    event: (request) => ({
      ...alb(request),
      multiValueHeaders: group([...request.headers, ...request.cookies.map((cookie) => ["cookie", cookie])]),
      multiValueQueryStringParameters: group(encodedQuery(request)),
    }),
  },
  "Lattice 1": {
    repeats: false,
    keys: SINGLE,
    event: (request) => ({
      method: request.method,
      raw_path: `${encodedPath(request)}?${rawQuery(request)}`,
      query_string_parameters: last(request.query),
      headers: joined(withCookies(request)),
      ...content(request, "is_base64_encoded"),
    }),
  },
  "Lattice 2": {
    repeats: false,
    keys: SINGLE,
    event: (request) => ({
      version: "2.0",
      method: request.method,
      path: encodedPath(request),
      queryStringParameters: group(encodedQuery(request)),
      headers: group(withCookies(request)),
      requestContext: { serviceArn: "arn" },
      ...content(request),
    }),
  },
};

export function clientView(reply) {
  const headers = new Headers(reply.headers);
  for (const [name, values] of Object.entries(reply.multiValueHeaders ?? {}))
    for (const value of values) headers.append(name, value);
  for (const cookie of reply.cookies ?? []) headers.append("set-cookie", cookie);
  return {
    status: reply.statusCode,
    headers,
    body: Buffer.from(reply.body, reply.isBase64Encoded ? "base64" : "utf8"),
  };
}
