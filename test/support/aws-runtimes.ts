// Lambda's API for customer-managed runtimes, with the limits, states and errors of AWS's reference.

import { ACCOUNT, notFound, refusal } from "./aws-replies.js";

const CHILD_NAME = /^\w([\w.-]{0,126}\w)?$/;
const BODIES = {
  runtime: {
    Name: /^[a-z\d][a-z\d_.-]{0,126}[a-z\d]$/,
    "Description?": /^.{0,1024}$/,
    "LicenseInfo?": /^.{0,1024}$/,
    "Tags?": /./,
  },
  versions: { Name: CHILD_NAME, ImageUri: /./, "ReleaseNotes?": /^.{0,1024}$/ },
  aliases: { Name: CHILD_NAME, RuntimeVersion: CHILD_NAME, "Description?": /^\P{C}{0,1024}$/u },
  move: {
    RuntimeVersion: CHILD_NAME,
    "Description?": /^\P{C}{0,1024}$/u,
    "ReleaseLifecycle?": { test: (it) => typeof it === "object" },
  },
};
const READS = ["ecr:BatchGetImage", "ecr:GetDownloadUrlForLayer", "ecr:DescribeImages"];

const invalid = (message) => refusal(400, "InvalidParameterValueException", message);
const conflict = (message) => refusal(409, "ResourceConflictException", message);

function checkBody(kind, input) {
  const rules = Object.entries(BODIES[kind]).map(([key, rule]) => [key.replace("?", ""), key.endsWith("?"), rule]);
  const [unknown] = Object.keys(input).filter((key) => !rules.some(([name]) => name === key));
  const [broken] =
    rules.find(([name, isOptional, rule]) => (name in input ? !rule.test(input[name]) : !isOptional)) ?? [];
  if (unknown || broken) throw invalid(`${unknown ?? broken} is not valid`);
}

/** A change takes until the second look. */
function look(it) {
  if (it.looks-- === 0) it.State = it.outcome;
  const { looks: _, outcome: __, versions: ___, aliases: ____, ...shown } = it;
  return shown;
}

export function mockRuntimes(aws, registry) {
  const begun = (action, status, it, State, outcome = "ACTIVE") => {
    aws.writes.push(action);
    Object.assign(it, { State, outcome, looks: 2, Created: it.Created ?? new Date().toISOString() });
    return Response.json(look(it), { status });
  };

  /** Lambda must be allowed to read the image, and it must be there. */
  async function canPull(ImageUri) {
    const [, name, digest] = /^[^/]+\/(.+)@(sha256:\w{64})$/.exec(ImageUri) ?? [];
    const { Statement = [] } = JSON.parse(aws.repositories[name]?.policyText ?? "{}");
    const allows = ({ Effect, Principal, Action, Condition }) =>
      Effect === "Allow" &&
      Principal.Service === "lambda.amazonaws.com" &&
      READS.every((action) => Action.includes(action)) &&
      Condition.ArnLike["aws:SourceArn"] === `arn:aws:lambda:us-east-1:${ACCOUNT}:runtime/*`;
    const headers = {
      authorization: `Basic ${btoa("AWS:hunter2")}`,
      accept: "application/vnd.oci.image.manifest.v1+json",
    };
    return Statement.some(allows) && (await fetch(`${registry}/v2/${name}/manifests/${digest}`, { headers })).ok;
  }

  async function answer(method, [name, collection, childName], input) {
    if (!name) {
      checkBody("runtime", input);
      if (aws.runtimes[input.Name]) return conflict("The runtime already exists");
      const Arn = `arn:aws:lambda:us-east-1:${ACCOUNT}:runtime/${input.Name}`;
      aws.runtimes[input.Name] = { ...input, Arn, versions: {}, aliases: {} };
      return begun("CreateRuntime", 202, aws.runtimes[input.Name], "CREATING");
    }
    const runtime = aws.runtimes[name];
    const child = runtime?.[collection]?.[childName];
    if (!runtime || (childName && !child)) return notFound("Resource");
    if (method === "GET") return Response.json(look(child ?? runtime));
    if (runtime.State !== "ACTIVE") return conflict(`The runtime is ${runtime.State}`);
    checkBody(method === "PUT" ? "move" : collection, input);
    if (collection === "aliases" && runtime.versions[input.RuntimeVersion]?.State !== "ACTIVE")
      return invalid("The version is not active");
    if (method === "PUT")
      return child.State === "ACTIVE"
        ? begun("UpdateRuntimeAlias", 200, Object.assign(child, { ReleaseLifecycle: undefined }, input), "UPDATING")
        : conflict("The alias is busy");

    const works = collection === "aliases" || ((await canPull(input.ImageUri)) && !aws.failure);
    if (runtime[collection][input.Name]) return conflict("The name is taken");
    runtime[collection][input.Name] = {
      ...input,
      Arn: `${runtime.Arn}/${collection === "aliases" ? "alias" : "version"}/${input.Name}`,
    };
    const action = collection === "aliases" ? "CreateRuntimeAlias" : "CreateRuntimeVersion";
    return begun(action, 201, runtime[collection][input.Name], "CREATING", works ? "ACTIVE" : "FAILED");
  }

  /** `it` is the function as it would be after an update of `fields`. */
  function checkFunction({ Runtime, RuntimeConfig, Handler, Architectures = [] }, fields) {
    if (Runtime === "custom" && RuntimeConfig?.RuntimeAlias.includes("arm64") !== Architectures.includes("arm64"))
      throw invalid("The alias does not declare the function's architecture");
    if (fields.RuntimeConfig && Runtime !== "custom") throw invalid("RuntimeConfig needs the runtime custom");
    if (fields.Runtime !== "custom") return;
    const runtime = Object.values(aws.runtimes).find(({ Arn }) => Arn === RuntimeConfig?.RuntimeArn);
    if (!Handler || runtime?.aliases[RuntimeConfig.RuntimeAlias]?.State !== "ACTIVE")
      throw invalid("There is no such active alias");
  }

  return { answer, checkFunction };
}
