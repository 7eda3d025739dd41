import { readFileSync } from "node:fs";
import { cli, folder } from "./tools.js";

export const ROLE = "arn:aws:iam::123456789012:role/given";
/** Where the executable is not the point, this zips kilobytes. */
export const QUICK = ["--target=node", `--role=${ROLE}`];

/** A function that another tool has deployed. */
export function putFunction(aws, fields = {}) {
  const FunctionArn = "arn:aws:lambda:us-east-1:123456789012:function:orders";
  const usual = {
    Runtime: "python3.13",
    Handler: "app.main",
    Role: ROLE,
    CodeSha256: "old",
    State: "Active",
    looks: -1,
  };
  aws.functions.orders = { FunctionName: "orders", FunctionArn, ...usual, ...fields };
}

export function project(aws, files = {}) {
  const cwd = folder({
    "package.json": '{"name":"@shop/orders"}',
    "index.ts": "export const handler = async () => 1;",
    ...files,
  });
  const command = async (args, env = {}) => {
    const result = await cli(args, { cwd, env: { ...aws.env, ...env } });
    return { ...result, writes: aws.writes.splice(0) };
  };
  return {
    cwd,
    command,
    deploy: (args = [], env = {}) => command(["deploy", ...args], env),
    zipHash: (name = "function") => Bun.SHA256.hash(readFileSync(`${cwd}/dist/${name}.zip`), "base64"),
  };
}
