// Lambda, IAM, S3 and STS on one loopback port, with the states and refusals that AWS documents.

import { dummyAws, serve } from "./tools.js";

const ACCOUNT = "123456789012";
const DIRECT_UPLOAD_LIMIT = 52_428_800;

const refusal = (status, type, message) =>
  Response.json({ Type: "User", message }, { status, headers: { "x-amzn-ErrorType": type } });
const xml = (body, status = 200) => new Response(body, { status, headers: { "content-type": "text/xml" } });
const result = (action, body = "") =>
  xml(`<${action}Response><${action}Result>${body}</${action}Result></${action}Response>`);
const notFound = (what) => refusal(404, "ResourceNotFoundException", `${what} not found`);

export function mockAws() {
  const aws = {
    functions: {},
    urls: {},
    statements: {},
    layers: {},
    roles: {},
    buckets: {},
    /** Each call that changed something. */
    writes: [],
    /** How many times Lambda will not yet see a new role. */
    roleDelay: 2,
    /** Answers a request in place of the mock, if it returns anything. */
    intercept: () => {},
    /** Set to make the next update fail after it was accepted. */
    failure: undefined,
  };
  const wrote = (action, response) => aws.writes.push(action) && response;

  function identity(params) {
    const [action, name] = [params.get("Action"), params.get("RoleName")];
    const role = () => `<Role><RoleName>${name}</RoleName><Arn>arn:aws:iam::${ACCOUNT}:role/${name}</Arn></Role>`;
    if (action === "GetCallerIdentity") return result(action, `<Account>${ACCOUNT}</Account>`);
    if (action === "CreateRole") {
      if (aws.roles[name] || name.length > 64)
        return xml("<ErrorResponse><Error><Code>InvalidInput</Code></Error></ErrorResponse>", 400);
      aws.roles[name] = { trust: JSON.parse(params.get("AssumeRolePolicyDocument")), unseen: aws.roleDelay };
      return wrote(action, result(action, role()));
    }
    if (!aws.roles[name]) return xml("<ErrorResponse><Error><Code>NoSuchEntity</Code></Error></ErrorResponse>", 404);
    if (action === "GetRole") return result(action, role());
    aws.roles[name].policy = params.get("PolicyArn");
    return wrote(action, result(action));
  }

  async function s3(request, { pathname, searchParams }) {
    const [, name, ...key] = pathname.split("/");
    const [bucket, body] = [aws.buckets[name], await request.bytes()];
    const owner = request.headers.get("x-amz-expected-bucket-owner");
    if (bucket && owner && owner !== bucket.owner) return xml("<Error><Code>AccessDenied</Code></Error>", 403);
    if (request.method === "HEAD") return xml(null, bucket ? 200 : 404);
    if (!key.join("") && !searchParams.has("lifecycle")) {
      aws.buckets[name] = { owner: ACCOUNT, objects: {}, configuration: new TextDecoder().decode(body) };
      return wrote("CreateBucket", xml(""));
    }
    if (!bucket) return xml("<Error><Code>NoSuchBucket</Code><Message>No such bucket</Message></Error>", 404);
    if (searchParams.has("lifecycle")) return wrote("PutBucketLifecycle", xml(""));
    bucket.objects[key.join("/")] = body;
    return wrote("PutObject", xml(""));
  }

  function hashOf({ ZipFile, S3Bucket, S3Key }) {
    const zip = ZipFile ? Buffer.from(ZipFile, "base64") : aws.buckets[S3Bucket]?.objects[S3Key];
    if (!zip) throw refusal(400, "InvalidParameterValueException", "Error occurred while GetObject");
    if (ZipFile && zip.length > DIRECT_UPLOAD_LIMIT) throw refusal(413, "RequestEntityTooLargeException", "Too large");
    return Bun.SHA256.hash(zip, "base64");
  }

  /** A change takes until the second look at the function. */
  function begin(action, name, fields, busy) {
    aws.functions[name] = { ...aws.functions[name], ...fields, ...busy, looks: 1, RevisionId: crypto.randomUUID() };
    return wrote(action, Response.json(aws.functions[name]));
  }

  function look(it) {
    if (it.looks-- === 0) {
      const LastUpdateStatus = aws.failure ? "Failed" : "Successful";
      Object.assign(it, {
        State: "Active",
        LastUpdateStatus,
        LastUpdateStatusReason: aws.failure,
        RevisionId: crypto.randomUUID(),
      });
      aws.failure = undefined;
    }
    return Response.json({ Configuration: it });
  }

  function create({ Code, ...input }) {
    if (aws.functions[input.FunctionName]) return refusal(409, "ResourceConflictException", "Function already exist");
    const role = aws.roles[input.Role.split("/").at(-1)];
    if (role && role.unseen-- > 0) {
      return refusal(
        400,
        "InvalidParameterValueException",
        "The role defined for the function cannot be assumed by Lambda.",
      );
    }
    const FunctionArn = `arn:aws:lambda:us-east-1:${ACCOUNT}:function:${input.FunctionName}`;
    return begin(
      "CreateFunction",
      input.FunctionName,
      { ...input, FunctionArn, CodeSha256: hashOf(Code) },
      { State: "Pending" },
    );
  }

  function lambdaFunction(route, name, rest, input) {
    const it = aws.functions[name];
    if (!it) return notFound("Function");
    if (route === "GET ") return look(it);
    const statements = aws.statements[name] ?? [];
    if (route === "GET url") return aws.urls[name] ? Response.json(aws.urls[name]) : notFound("URL");
    if (route === "GET policy")
      return statements.length ? Response.json({ Policy: JSON.stringify(statements) }) : notFound("Policy");
    if (it.State === "Pending" || it.LastUpdateStatus === "InProgress") {
      return refusal(409, "ResourceConflictException", "The operation cannot be performed at this time");
    }
    if (input.RevisionId && input.RevisionId !== it.RevisionId)
      return refusal(412, "PreconditionFailedException", "Stale revision");
    const updating = { LastUpdateStatus: "InProgress" };
    if (route === "PUT configuration") return begin("UpdateConfiguration", name, input, updating);
    if (route === "PUT code")
      return begin("UpdateCode", name, { Architectures: input.Architectures, CodeSha256: hashOf(input) }, updating);
    if (route.endsWith(" url")) {
      if (Boolean(aws.urls[name]) !== (route === "PUT url"))
        return refusal(409, "ResourceConflictException", "URL already exists");
      aws.urls[name] = { ...input, FunctionUrl: `https://${name}.lambda-url.example/` };
      return wrote(route === "PUT url" ? "UpdateUrl" : "CreateUrl", Response.json(aws.urls[name]));
    }
    if (statements.some(({ StatementId }) => StatementId === input.StatementId)) {
      return refusal(409, "ResourceConflictException", "The statement id already exists");
    }
    const adds = route === "POST policy";
    aws.statements[name] = adds ? [...statements, input] : statements.filter(({ StatementId }) => StatementId !== rest);
    return wrote(adds ? "AddPermission" : "RemovePermission", Response.json({}));
  }

  function layer(method, name, version, { Content, ...input }) {
    aws.layers[name] ??= [];
    const versions = aws.layers[name];
    if (method === "GET")
      return Response.json(version ? versions[version - 1] : { LayerVersions: versions.toReversed() });
    const Version = versions.length + 1;
    const LayerVersionArn = `arn:aws:lambda:us-east-1:${ACCOUNT}:layer:${name}:${Version}`;
    versions.push({ ...input, Version, LayerVersionArn, Content: { CodeSha256: hashOf(Content) } });
    return wrote("PublishLayerVersion", Response.json(versions.at(-1)));
  }

  async function answer(request) {
    const url = new URL(request.url);
    const service = request.headers.get("authorization").split("/")[3];
    if (service === "s3") return s3(request, url);
    const text = await request.text();
    if (service !== "lambda") return identity(new URLSearchParams(text));
    const [, , kind, name, part = "", rest] = url.pathname.split("/");
    const input = JSON.parse(text || "{}");
    const route = `${request.method} ${part}`;
    const intercepted = aws.intercept(route, input);
    if (intercepted) return refusal(...intercepted);
    if (kind === "layers") return layer(request.method, name, rest, input);
    return name ? lambdaFunction(route, name, rest, input) : create(input);
  }

  const server = serve((request) =>
    answer(request).catch((thrown) => (thrown instanceof Response ? thrown : Promise.reject(thrown))),
  );
  return Object.assign(aws, server, { env: dummyAws(server.url) });
}
