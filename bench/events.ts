export function functionUrlEvent(rawPath: string, body?: object, headers?: object): object {
  const domainName = "example.lambda-url.us-east-1.on.aws";
  return {
    version: "2.0",
    routeKey: "$default",
    rawPath,
    rawQueryString: "",
    headers: {
      host: domainName,
      accept: "application/json",
      "user-agent": "bench",
      "x-forwarded-proto": "https",
      ...headers,
    },
    requestContext: {
      domainName,
      stage: "$default",
      requestId: "id",
      http: { method: body ? "POST" : "GET", path: rawPath, sourceIp: "192.0.2.1" },
    },
    body: body && JSON.stringify(body),
    isBase64Encoded: false,
  };
}

export function queueEvent(count: number): object {
  const record = (id: number): object => ({
    messageId: `message-${id}`,
    receiptHandle: "handle",
    body: JSON.stringify({ id, items: ["tea", "cups"], total: 12.5 }),
    attributes: { ApproximateReceiveCount: "1" },
    messageAttributes: {},
    eventSource: "aws:sqs",
  });
  return { Records: Array.from({ length: count }, (_, id) => record(id)) };
}

/** An array of records, each with a text of the given length. */
export function recordsEvent(bytes: number, textLength: number): object {
  const record = (id: number): object => ({
    id: 100_000 + id,
    name: `customer-${100_000 + id}`,
    active: id % 2 === 0,
    tags: ["new", "web"],
    total: 1000.25 + (id % 1000),
    ...(textLength > 0 && { text: `${id}`.padEnd(textLength, " lorem ipsum") }),
  });
  const count = Math.floor(bytes / (JSON.stringify(record(1)).length + 1));
  return { records: Array.from({ length: count }, (_, id) => record(id)) };
}

/** For an AWS client that must never leave this machine. */
export function localAws(endpoint: string): Record<string, string> {
  return {
    AWS_ENDPOINT_URL: endpoint,
    AWS_ACCESS_KEY_ID: "dummy",
    AWS_SECRET_ACCESS_KEY: "dummy",
    AWS_SESSION_TOKEN: "dummy",
    AWS_EC2_METADATA_DISABLED: "true",
  };
}
