// The execution role: the given one, or one that may only write logs.

import { AttachRolePolicyCommand, CreateRoleCommand, GetRoleCommand, IAMClient } from "@aws-sdk/client-iam";
import { UserError } from "../user-error.js";
import { unless } from "./aws.js";
import type { Deployment, Step } from "./plan.js";

const MAX_ROLE_NAME = 64;
const TRUST = {
  Version: "2012-10-17",
  Statement: [{ Effect: "Allow", Principal: { Service: "lambda.amazonaws.com" }, Action: "sts:AssumeRole" }],
};

/** After these steps, `found.roleArn` is the role that the function should have. */
export async function planRole({ wanted, lookUp, found }: Deployment, currentArn: string | undefined): Promise<Step[]> {
  const { role = currentArn, region } = wanted;
  if (role?.startsWith("arn:")) {
    found.roleArn = role;
    return [];
  }
  const iam = new IAMClient({ region });
  const RoleName = role ?? defaultRoleName(wanted.name);
  found.roleArn = await lookUp(async () => {
    const existing = await unless("NoSuchEntityException", iam.send(new GetRoleCommand({ RoleName })));
    if (role && !existing) throw new UserError(`There is no role named ${role}. Give its ARN, or leave out --role`);
    return existing?.Role?.Arn;
  });
  if (role) return [];

  const create = async (): Promise<void> => {
    const input = { RoleName, AssumeRolePolicyDocument: JSON.stringify(TRUST), Description: "Made by bunstrap deploy" };
    found.roleArn = (await iam.send(new CreateRoleCommand(input))).Role?.Arn;
  };
  const attach = (): Promise<unknown> => {
    const PolicyArn = `arn:${found.roleArn?.split(":")[1]}:iam::aws:policy/service-role/AWSLambdaBasicExecutionRole`;
    return iam.send(new AttachRolePolicyCommand({ RoleName, PolicyArn }));
  };
  return [
    ...(found.roleArn ? [] : [{ description: `Create the role ${RoleName}`, prepares: true, run: create }]),
    // Also for one that exists: an earlier deploy may have broken off in between.
    { description: `Let ${RoleName} write logs (AWSLambdaBasicExecutionRole)`, prepares: true, run: attach },
  ];
}

function defaultRoleName(functionName: string): string {
  const name = `bunstrap-${functionName}`;
  const suffix = Bun.SHA256.hash(functionName, "hex").slice(0, 8);
  return name.length <= MAX_ROLE_NAME ? name : `${name.slice(0, MAX_ROLE_NAME - 9)}-${suffix}`;
}
