// Deploys that send a whole Bun.

import { expect, setDefaultTimeout, test } from "bun:test";
import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { mockAws } from "../support/aws.js";
import { project, ROLE } from "../support/deploy.js";
import { HANG_MS } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

test("a zip over 50 MB goes through a bucket that is made for it", async () => {
  await using aws = mockAws();
  const { deploy, zipHash } = project(aws, { "data.bin": randomBytes(3e6) });
  expect(await deploy(["--include=data.bin", `--role=${ROLE}`, "--region=eu-west-1"])).toMatchObject({
    code: 0,
    writes: ["CreateBucket", "PutBucketLifecycle", "PutObject", "CreateFunction"],
  });
  expect(aws.buckets["bunstrap-123456789012-eu-west-1"].configuration).toContain("eu-west-1");
  expect(aws.functions.orders).toMatchObject({ CodeSha256: zipHash(), Architectures: ["x86_64"], Role: ROLE });

  aws.buckets["bunstrap-123456789012-us-east-1"] = { owner: "a stranger", objects: {} };
  expect(await deploy(["--include=data.bin", `--role=${ROLE}`, "--name=second"])).toMatchObject({
    code: 1,
    writes: [],
  });
});

test("--layer publishes a version, unless the latest is the same", async () => {
  await using aws = mockAws();
  const { deploy, zipHash } = project(aws);
  expect(await deploy(["--layer", "--target=bun-linux-arm64"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("layer:bunstrap-arm64:1"),
  });
  expect(aws.layers["bunstrap-arm64"]).toMatchObject([
    {
      CompatibleRuntimes: ["provided.al2023"],
      CompatibleArchitectures: ["arm64"],
      Content: { CodeSha256: zipHash("layer") },
    },
  ]);
  expect(await deploy(["--layer", "--target=bun-linux-arm64"])).toMatchObject({ code: 0, writes: [] });
});

test("--package=shared publishes its layer once, finds it again, and keeps the function's other layers", async () => {
  await using aws = mockAws();
  const { cwd, deploy, zipHash } = project(aws);
  const shared = ["--package=shared", `--role=${ROLE}`];
  const layersOf = (name) => aws.functions[name].Layers.map(({ Arn }) => Arn.split(":layer:")[1]);
  expect((await deploy(shared)).writes.slice(-2)).toEqual(["PublishLayerVersion", "CreateFunction"]);
  expect([layersOf("orders"), aws.functions.orders.CodeSha256]).toEqual([["bunstrap-x64:1"], zipHash()]);
  expect((await deploy(["--layer"])).writes).toEqual([]);

  aws.layers["bunstrap-x64"].push({ Version: 2, Description: "Another Bun", Content: { CodeSha256: "other" } });
  expect((await deploy([...shared, "--name=second"])).writes).toEqual(["CreateFunction"]);
  expect(layersOf("second")).toEqual(["bunstrap-x64:1"]);

  aws.functions.orders.Layers = ["bunstrap-x64:2", "insights:7"].map((name) => ({
    Arn: `arn:aws:lambda:us-east-1:1:layer:${name}`,
  }));
  writeFileSync(`${cwd}/index.ts`, "export const handler = async () => 2;");
  expect((await deploy(shared)).writes).toEqual(["UpdateConfiguration", "UpdateCode"]);
  expect(layersOf("orders")).toEqual(["insights:7", "bunstrap-x64:1"]);
  expect((await deploy(shared)).writes).toEqual([]);

  expect((await deploy([`--role=${ROLE}`])).writes).toEqual(["UpdateCode", "UpdateConfiguration"]);
  expect(layersOf("orders")).toEqual(["insights:7"]);
});

test("a large layer, which has no role to tell the account, finds its bucket through STS", async () => {
  await using aws = mockAws();
  const { deploy } = project(aws, { "data.bin": randomBytes(3e6) });
  expect((await deploy(["--layer", "--include=data.bin"])).writes.at(-1)).toBe("PublishLayerVersion");
  expect(Object.keys(aws.buckets)).toEqual(["bunstrap-123456789012-us-east-1"]);
});
