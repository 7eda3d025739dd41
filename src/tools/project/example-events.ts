// Events for --example and the page, in the shape that each source sends. Every value is made up.

import type * as aws from "aws-lambda";

const REGION = "us-east-1";
const ACCOUNT = "000000000000";
const ID = "00000000-0000-4000-8000-000000000001";
const TIME = "2026-01-15T09:30:00.000Z";
const EPOCH_MS = Date.parse(TIME);
const HTTP_TIME = "15/Jan/2026:09:30:00 +0000";
const MESSAGE = '{"name":"Ada"}';
const SOURCE_IP = "192.0.2.1";

const arn = (service: string, resource: string): string => `arn:aws:${service}:${REGION}:${ACCOUNT}:${resource}`;

const headersFor = (host: string): Record<string, string> => ({
  accept: "*/*",
  host,
  "user-agent": "bunstrap",
  "x-forwarded-for": SOURCE_IP,
  "x-forwarded-port": "443",
  "x-forwarded-proto": "https",
});

function httpV2(domainName: string, accountId: string): aws.APIGatewayProxyEventV2 {
  return {
    version: "2.0",
    routeKey: "$default",
    rawPath: "/",
    rawQueryString: "name=Ada",
    headers: headersFor(domainName),
    queryStringParameters: { name: "Ada" },
    requestContext: {
      accountId,
      apiId: "example",
      domainName,
      domainPrefix: "example",
      http: { method: "GET", path: "/", protocol: "HTTP/1.1", sourceIp: SOURCE_IP, userAgent: "bunstrap" },
      requestId: ID,
      routeKey: "$default",
      stage: "$default",
      time: HTTP_TIME,
      timeEpoch: EPOCH_MS,
    },
    isBase64Encoded: false,
  };
}

const API_DOMAIN = `example.execute-api.${REGION}.amazonaws.com`;

const rest: aws.APIGatewayProxyEvent = {
  resource: "/",
  path: "/",
  httpMethod: "GET",
  headers: headersFor(API_DOMAIN),
  multiValueHeaders: Object.fromEntries(Object.entries(headersFor(API_DOMAIN)).map(([name, value]) => [name, [value]])),
  queryStringParameters: { name: "Ada" },
  multiValueQueryStringParameters: { name: ["Ada"] },
  pathParameters: null,
  stageVariables: null,
  requestContext: {
    accountId: ACCOUNT,
    apiId: "example",
    authorizer: undefined,
    domainName: API_DOMAIN,
    domainPrefix: "example",
    httpMethod: "GET",
    identity: {
      accessKey: null,
      accountId: null,
      apiKey: null,
      apiKeyId: null,
      caller: null,
      clientCert: null,
      cognitoAuthenticationProvider: null,
      cognitoAuthenticationType: null,
      cognitoIdentityId: null,
      cognitoIdentityPoolId: null,
      principalOrgId: null,
      sourceIp: SOURCE_IP,
      user: null,
      userAgent: "bunstrap",
      userArn: null,
    },
    path: "/prod/",
    protocol: "HTTP/1.1",
    requestId: ID,
    requestTime: HTTP_TIME,
    requestTimeEpoch: EPOCH_MS,
    resourceId: "root",
    resourcePath: "/",
    stage: "prod",
  },
  body: null,
  isBase64Encoded: false,
};

const alb: aws.ALBEvent = {
  requestContext: { elb: { targetGroupArn: arn("elasticloadbalancing", "targetgroup/example/0000000000000001") } },
  httpMethod: "GET",
  path: "/",
  queryStringParameters: { name: "Ada" },
  headers: headersFor(`example.${REGION}.elb.amazonaws.com`),
  body: "",
  isBase64Encoded: false,
};

const sqs: aws.SQSRecord = {
  messageId: ID,
  receiptHandle: "example-receipt",
  body: MESSAGE,
  attributes: {
    ApproximateReceiveCount: "1",
    SentTimestamp: String(EPOCH_MS),
    SenderId: ACCOUNT,
    ApproximateFirstReceiveTimestamp: String(EPOCH_MS),
  },
  messageAttributes: {},
  md5OfBody: Bun.MD5.hash(MESSAGE, "hex"),
  eventSource: "aws:sqs",
  eventSourceARN: arn("sqs", "guests"),
  awsRegion: REGION,
};

const sns: aws.SNSEventRecord = {
  EventSource: "aws:sns",
  EventVersion: "1.0",
  EventSubscriptionArn: arn("sns", `guests:${ID}`),
  Sns: {
    Type: "Notification",
    MessageId: ID,
    TopicArn: arn("sns", "guests"),
    Subject: "A new guest",
    Message: MESSAGE,
    Timestamp: TIME,
    SignatureVersion: "1",
    Signature: "unsigned",
    SigningCertUrl: "https://sns.example.com/certificate.pem",
    UnsubscribeUrl: "https://sns.example.com/unsubscribe",
    MessageAttributes: {},
  },
};

const s3: aws.S3EventRecord = {
  eventVersion: "2.1",
  eventSource: "aws:s3",
  awsRegion: REGION,
  eventTime: TIME,
  eventName: "ObjectCreated:Put",
  userIdentity: { principalId: ACCOUNT },
  requestParameters: { sourceIPAddress: SOURCE_IP },
  responseElements: { "x-amz-request-id": "0000000000000001", "x-amz-id-2": "example" },
  s3: {
    s3SchemaVersion: "1.0",
    configurationId: "new-guests",
    bucket: { name: "guests", ownerIdentity: { principalId: ACCOUNT }, arn: "arn:aws:s3:::guests" },
    // Keys come encoded as in a form, which is easy to forget.
    object: { key: "new+guests/ada.json", size: MESSAGE.length, eTag: sqs.md5OfBody, sequencer: "0000000000000001" },
  },
};

const dynamodb: aws.DynamoDBRecord = {
  eventID: "00000000000000000000000000000001",
  eventName: "INSERT",
  eventVersion: "1.1",
  eventSource: "aws:dynamodb",
  awsRegion: REGION,
  dynamodb: {
    ApproximateCreationDateTime: EPOCH_MS / 1000,
    Keys: { id: { S: "1" } },
    NewImage: { id: { S: "1" }, name: { S: "Ada" } },
    SequenceNumber: "100000000000000000001",
    SizeBytes: 13,
    StreamViewType: "NEW_AND_OLD_IMAGES",
  },
  eventSourceARN: arn("dynamodb", `table/guests/stream/${TIME.slice(0, -1)}`),
};

const kinesis: aws.KinesisStreamRecord = {
  kinesis: {
    kinesisSchemaVersion: "1.0",
    partitionKey: "1",
    sequenceNumber: "100000000000000000001",
    data: btoa(MESSAGE),
    approximateArrivalTimestamp: EPOCH_MS / 1000,
  },
  eventSource: "aws:kinesis",
  eventVersion: "1.0",
  eventID: "shardId-000000000000:100000000000000000001",
  eventName: "aws:kinesis:record",
  invokeIdentityArn: `arn:aws:iam::${ACCOUNT}:role/example`,
  awsRegion: REGION,
  eventSourceARN: arn("kinesis", "stream/guests"),
};

const eventbridge: aws.EventBridgeEvent<string, object> = {
  version: "0",
  id: ID,
  "detail-type": "Guest Arrived",
  source: "example.guests",
  account: ACCOUNT,
  time: TIME.replace(".000", ""),
  region: REGION,
  resources: [],
  detail: { name: "Ada" },
};

export const EXAMPLE_EVENTS: ReadonlyMap<string, object> = new Map(
  Object.entries({
    "apigw-rest": rest,
    "apigw-http": httpV2(API_DOMAIN, ACCOUNT),
    "function-url": httpV2(`example.lambda-url.${REGION}.on.aws`, "anonymous"),
    alb,
    sqs: { Records: [sqs] },
    sns: { Records: [sns] },
    s3: { Records: [s3] },
    dynamodb: { Records: [dynamodb] },
    kinesis: { Records: [kinesis] },
    eventbridge,
  }),
);
