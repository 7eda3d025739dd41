// Lambda, IAM, S3, ECR, CloudWatch Logs and STS on one loopback port, with the states and refusals that AWS documents.

import { unzippedSize } from "../../src/tools/build/artifacts/zip.js";
import { ACCOUNT, notFound, refusal } from "./aws-replies.js";
import { mockRuntimes } from "./aws-runtimes.js";
import { dummyAws, serve } from "./tools.js";

const UNZIPPED_LIMIT = 262_144_000;
const DIRECT_UPLOAD_LIMIT = 52_428_800;

const xml = (body, status = 200) => new Response(body, { status, headers: { "content-type": "text/xml" } });
const result = (action, body = "") =>
  xml(`<${action}Response><${action}Result>${body}</${action}Result></${action}Response>`);

const denial = (service) =>
  service === "iam"
    ? xml("<ErrorResponse><Error><Code>AccessDenied</Code></Error></ErrorResponse>", 403)
    : refusal(403, "AccessDeniedException", "Denied");

export function mockAws({ registry } = {}) {
  const aws = {
    functions: {},
    urls: {},
    statements: {},
    layers: {},
    roles: {},
    buckets: {},
    repositories: {},
    versions: {},
    aliases: {},
    runtimes: {},
    /** From the hash of each zip to its unzipped size, and to its bytes. */
    sizes: {},
    zips: {},
    logEvents: [],
    /** The size of each zip that came inside a call. */
    directUploads: [],
    /** Each call that changed something. */
    writes: [],
    /** How many times Lambda will not yet see a new role. */
    roleDelay: 2,
    /** Answers a request in place of the mock, if it returns anything. */
    intercept: () => {},
    /** Answers after the mock has acted, if it returns anything. */
    interceptAnswer: () => {},
    /** Set to make the next update fail after it was accepted. */
    failure: undefined,
    /** As `intercept`, for ECR. It gets the action. */
    interceptEcr: () => {},
    /** Gets the name of every call to any service but S3, and denies it by returning true. */
    denies: () => false,
    logGroups: new Set(),
    /** Set to have each change done by the first look. */
    isQuick: false,
    /** Answers the Invoke API. */
    onInvoke: undefined,
  };
  const wrote = (action, response) => aws.writes.push(action) && response;

  const runtimes = mockRuntimes(aws, registry);

  function identity(params) {
    const [action, name] = [params.get("Action"), params.get("RoleName")];
    const role = () =>
      `<Role><RoleName>${name}</RoleName><Arn>arn:aws:iam::${ACCOUNT}:role/${name}</Arn><Description>${aws.roles[name].description}</Description></Role>`;
    if (action === "GetCallerIdentity") return result(action, `<Account>${ACCOUNT}</Account>`);
    if (action === "CreateRole") {
      if (aws.roles[name] || name.length > 64)
        return xml("<ErrorResponse><Error><Code>InvalidInput</Code></Error></ErrorResponse>", 400);
      aws.roles[name] = {
        trust: JSON.parse(params.get("AssumeRolePolicyDocument")),
        unseen: aws.roleDelay,
        description: params.get("Description"),
      };
      return wrote(action, result(action, role()));
    }
    if (!aws.roles[name]) return xml("<ErrorResponse><Error><Code>NoSuchEntity</Code></Error></ErrorResponse>", 404);
    if (action === "GetRole") return result(action, role());
    const { policy, others = [], inline = [] } = aws.roles[name];
    const members = (items) => items.map((item) => `<member>${item}</member>`).join("");
    const attached = members([policy ?? [], others].flat().map((arn) => `<PolicyArn>${arn}</PolicyArn>`));
    if (action === "ListAttachedRolePolicies")
      return result(action, `<AttachedPolicies>${attached}</AttachedPolicies>`);
    if (action === "ListRolePolicies") return result(action, `<PolicyNames>${members(inline)}</PolicyNames>`);
    if (action !== "DeleteRole")
      aws.roles[name].policy = action === "AttachRolePolicy" ? params.get("PolicyArn") : undefined;
    else if (attached || inline.length)
      return xml("<ErrorResponse><Error><Code>DeleteConflict</Code></Error></ErrorResponse>", 409);
    else delete aws.roles[name];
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

  function ecr(action, { repositoryName, repositoryNames: [name] = [repositoryName], tags, resourceArn, policyText }) {
    const fail = (__type) => Response.json({ __type }, { status: 400 });
    const intercepted = aws.interceptEcr(action);
    if (intercepted) return fail(intercepted[1]);
    if (action === "GetAuthorizationToken")
      return Response.json({
        authorizationData: [{ authorizationToken: btoa("AWS:hunter2"), proxyEndpoint: registry }],
      });
    if (action === "ListTagsForResource")
      return Response.json({ tags: aws.repositories[resourceArn.split(":repository/")[1]].tags });
    if (!/^[a-z][a-z\d]*([-_/][a-z\d]+)*$/.test(name)) return fail("InvalidParameterException");
    if (action === "CreateRepository") {
      if (aws.repositories[name]) return fail("RepositoryAlreadyExistsException");
      const repositoryArn = `arn:aws:ecr:us-east-1:${ACCOUNT}:repository/${name}`;
      aws.repositories[name] = {
        repositoryName,
        repositoryArn,
        repositoryUri: `${new URL(registry).host}/${name}`,
        tags,
      };
      return wrote(action, Response.json({ repository: aws.repositories[name] }));
    }
    if (!aws.repositories[name]) return fail("RepositoryNotFoundException");
    if (action === "DescribeRepositories") return Response.json({ repositories: [aws.repositories[name]] });
    if (action === "GetRepositoryPolicy")
      return aws.repositories[name].policyText
        ? Response.json(aws.repositories[name])
        : fail("RepositoryPolicyNotFoundException");
    if (action === "SetRepositoryPolicy")
      return wrote(action, Response.json(Object.assign(aws.repositories[name], { policyText })));
    return delete aws.repositories[name] && wrote(action, Response.json({}));
  }

  /** Two events a page, with an empty page in between, as CloudWatch may give. */
  function logs({ logGroupName, startTime, nextToken = "0" }) {
    const all = aws.logEvents.filter((event) => event.group === logGroupName);
    if (all.length === 0) return Response.json({ __type: "ResourceNotFoundException" }, { status: 400 });
    const matching = all.filter(({ timestamp }) => timestamp >= startTime).sort((a, b) => a.timestamp - b.timestamp);
    const page = Number(nextToken);
    const events = page % 2 ? [] : matching.slice(page, page + 2);
    return Response.json({ events, nextToken: page + 1 < matching.length ? String(page + 1) : undefined });
  }

  function hashOf({ ZipFile, S3Bucket, S3Key, ImageUri }) {
    if (ImageUri) return ImageUri.split("@sha256:")[1];
    const zip = ZipFile ? Buffer.from(ZipFile, "base64") : aws.buckets[S3Bucket]?.objects[S3Key];
    if (!zip) throw refusal(400, "InvalidParameterValueException", "Error occurred while GetObject");
    if (ZipFile && zip.length > DIRECT_UPLOAD_LIMIT) throw refusal(413, "RequestEntityTooLargeException", "Too large");
    const hash = Bun.SHA256.hash(zip, "base64");
    [aws.sizes[hash], aws.zips[hash]] = [unzippedSize(zip), zip];
    return hash;
  }

  function checkSize({ CodeSha256, Layers = [] }) {
    const published = Object.values(aws.layers).flat();
    const hashes = Layers.map(({ Arn }) => published.find((it) => it.LayerVersionArn === Arn)?.Content.CodeSha256);
    const size = [CodeSha256, ...hashes].reduce((sum, hash) => sum + (aws.sizes[hash] ?? 0), 0);
    const message = `Function code combined with layers exceeds the maximum allowed size of ${UNZIPPED_LIMIT} bytes. The actual size is ${size} bytes.`;
    if (size >= UNZIPPED_LIMIT) throw refusal(400, "InvalidParameterValueException", message);
  }

  /** A change takes until the second look at the function. */
  function begin(action, name, fields, busy) {
    if (fields.Layers) fields.Layers = fields.Layers.map((Arn) => ({ Arn }));
    const next = {
      ...aws.functions[name],
      ...fields,
      ...busy,
      looks: aws.isQuick ? 0 : 1,
      RevisionId: crypto.randomUUID(),
    };
    if (next.Runtime !== "custom" && !fields.RuntimeConfig) delete next.RuntimeConfig;
    checkSize(next);
    runtimes.checkFunction(next, fields);
    aws.functions[name] = next;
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
    return described(it);
  }

  const described = ({ looks: _, SourceKMSKeyArn, ImageUri, Tags, TagsError, ...Configuration }) =>
    Response.json({ Configuration, Code: { SourceKMSKeyArn, ImageUri }, Tags, TagsError });

  function release(route, name, rest, input) {
    const [it, versions, aliases] = [aws.functions[name], aws.versions[name], aws.aliases[name]];
    if (route === "GET versions") return Response.json({ Versions: [{ ...it, Version: "$LATEST" }, ...versions] });
    if (route === "POST versions") {
      if (input.RevisionId && input.RevisionId !== it.RevisionId)
        return refusal(412, "PreconditionFailedException", "Stale revision");
      if (input.CodeSha256 !== it.CodeSha256)
        return refusal(400, "InvalidParameterValueException", "Another CodeSha256");
      const Version = input.PublishTo
        ? "$LATEST.PUBLISHED"
        : String(Number.parseInt(versions.findLast(({ Version }) => Version > "0")?.Version ?? 0, 10) + 1);
      aws.versions[name] = [
        ...versions.filter((old) => old.Version !== Version),
        structuredClone({ ...it, Tags: undefined, Version }),
      ];
      return wrote("PublishVersion", Response.json(aws.versions[name].at(-1)));
    }
    if (route === "GET aliases" && !rest) return Response.json({ Aliases: Object.values(aliases) });
    const [Name, creates] = [rest ?? input.Name, route === "POST aliases"];
    if (!creates && !aliases[Name]) return notFound("Alias");
    if (route === "GET aliases") return Response.json(aliases[Name]);
    if (!versions.some(({ Version }) => Version === input.FunctionVersion)) return notFound("Version");
    if (input.RevisionId !== aliases[Name]?.RevisionId)
      return refusal(412, "PreconditionFailedException", "Stale revision");
    aliases[Name] = { ...input, Name, RevisionId: crypto.randomUUID() };
    return wrote(creates ? "CreateAlias" : "UpdateAlias", Response.json(aliases[Name]));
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
      { ...input, FunctionArn, ImageUri: Code.ImageUri, CodeSha256: hashOf(Code) },
      { State: "Pending" },
    );
  }

  function lambdaFunction(route, functionName, rest, input, qualifier) {
    const it = aws.functions[functionName];
    if (!it) return notFound("Function");
    aws.versions[functionName] ??= [];
    aws.aliases[functionName] ??= {};
    const alias = aws.aliases[functionName][qualifier];
    const version = aws.versions[functionName].find(({ Version }) => Version === (alias?.FunctionVersion ?? qualifier));
    if (qualifier && !version) return notFound("Function");
    if (route === "GET ") return version ? described(version) : look(it);
    if (/versions|aliases/.test(route)) return release(route, functionName, rest, input);
    if (route === "DELETE " && version) {
      aws.versions[functionName] = aws.versions[functionName].filter((other) => other !== version);
      return wrote(`DeleteVersion ${qualifier}`, new Response(null, { status: 204 }));
    }
    // Its URL lingers, as Lambda deletes that later.
    if (route === "DELETE ")
      return delete aws.functions[functionName] && wrote("DeleteFunction", new Response(null, { status: 204 }));
    // A URL and its permissions belong to an alias, if one is named.
    const name = qualifier ? `${functionName}:${qualifier}` : functionName;
    if (route === "DELETE url") return delete aws.urls[name] && wrote("DeleteUrl", new Response(null, { status: 204 }));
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
    const { Architectures, ImageUri, SourceKMSKeyArn } = input;
    if (route === "PUT code")
      return begin(
        "UpdateCode",
        name,
        { Architectures, ImageUri, SourceKMSKeyArn, CodeSha256: hashOf(input) },
        updating,
      );
    if (route.endsWith(" url")) {
      if (Boolean(aws.urls[name]) !== (route === "PUT url"))
        return refusal(
          409,
          "ResourceConflictException",
          `Failed to create function url config for [functionArn = ${name}]. Error message:  FunctionUrlConfig exists for this Lambda function`,
        );
      aws.urls[name] = { ...input, FunctionUrl: `https://${name}.lambda-url.example/` };
      return wrote(route === "PUT url" ? "UpdateUrl" : "CreateUrl", Response.json(aws.urls[name]));
    }
    if (statements.some(({ StatementId }) => StatementId === input.StatementId)) {
      return refusal(409, "ResourceConflictException", "The statement id already exists");
    }
    if (alias) alias.RevisionId = crypto.randomUUID();
    const adds = route === "POST policy";
    aws.statements[name] = adds ? [...statements, input] : statements.filter(({ StatementId }) => StatementId !== rest);
    return wrote(adds ? "AddPermission" : "RemovePermission", Response.json({}));
  }

  function layer(method, name, version, { Content, ...input }, marker) {
    aws.layers[name] ??= [];
    const versions = aws.layers[name];
    if (method === "GET" && version) return Response.json(versions[version - 1]);
    if (method === "GET") {
      // One a page.
      const kept = versions.filter(({ isDeleted }) => !isDeleted).toReversed();
      return Response.json({
        LayerVersions: kept.slice(marker, marker + 1),
        NextMarker: kept[marker + 1] && String(marker + 1),
      });
    }
    if (method === "DELETE") {
      versions[version - 1].isDeleted = true;
      return wrote("DeleteLayerVersion", new Response(null, { status: 204 }));
    }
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
    const action = request.headers.get("x-amz-target")?.split(".")[1];
    const lambdaCall = `${request.method} ${url.pathname
      .split("/")
      .filter((_, at) => at === 2 || at === 4)
      .join("/")}`;
    if (await aws.denies(service === "lambda" ? lambdaCall : (action ?? new URLSearchParams(text).get("Action"))))
      return denial(service);
    if (action === "DeleteLogGroup")
      return aws.logGroups.delete(JSON.parse(text).logGroupName)
        ? Response.json({})
        : Response.json({ __type: "ResourceNotFoundException" }, { status: 400 });
    if (service === "ecr") return ecr(action, JSON.parse(text));
    if (service === "logs") return logs(JSON.parse(text));
    if (service !== "lambda") return identity(new URLSearchParams(text));
    const [, , kind, name, part = "", rest] = url.pathname.split("/");
    const input = JSON.parse((part !== "invocations" && text) || "{}");
    const route = `${request.method} ${kind === "runtimes" || kind === "tags" ? `${kind} ${part}`.trim() : part}`;
    const zip = (input.Code ?? input.Content ?? input).ZipFile;
    if (zip) aws.directUploads.push(Buffer.byteLength(zip, "base64"));
    const intercepted = await aws.intercept(route, input, request);
    if (intercepted) return refusal(...intercepted);
    if (part === "invocations") return aws.onInvoke(aws.functions[name], text, request);
    if (kind === "layers") return layer(request.method, name, rest, input, Number(url.searchParams.get("Marker")));
    const response =
      kind === "runtimes"
        ? await runtimes.answer(request.method, [name, part, rest], input)
        : functions(route, name, rest, input, url.searchParams.get("Qualifier"));
    const replaced = aws.interceptAnswer(route);
    return replaced ? refusal(...replaced) : response;
  }

  function functions(route, name, rest, input, qualifier) {
    if (route === "POST tags") {
      const it = aws.functions[decodeURIComponent(name).split(":").at(-1)];
      it.Tags = { ...it.Tags, ...input.Tags };
      return wrote("TagResource", new Response(null, { status: 204 }));
    }
    if (name) return lambdaFunction(route, name, rest, input, qualifier);
    if (route !== "GET ") return create(input);
    // A list has only some of a function's fields.
    const listed = ({ Tags: _, ...it }) => ({ Version: "$LATEST", ...it });
    return Response.json({
      Functions: Object.entries(aws.functions).flatMap(([key, it]) => [it, ...(aws.versions[key] ?? [])].map(listed)),
    });
  }

  const server = serve((request) =>
    answer(request).catch((thrown) => (thrown instanceof Response ? thrown : Promise.reject(thrown))),
  );
  return Object.assign(aws, server, { env: dummyAws(server.url) });
}
