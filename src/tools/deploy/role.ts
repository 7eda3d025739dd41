// The execution role: the given one, or one that may only write logs.

import { AttachRolePolicyCommand, CreateRoleCommand, GetRoleCommand, IAMClient, type Role } from "@aws-sdk/client-iam";
import { UserError } from "../user-error.js";
import { unless } from "./aws.js";
import type { Deployment, Step } from "./deployment.js";

export const LOG_POLICY = "iam::aws:policy/service-role/AWSLambdaBasicExecutionRole";
const MAX_ROLE_NAME = 64;
const TRUST = {
  Version: "2012-10-17",
  Statement: [{ Effect: "Allow", Principal: { Service: "lambda.amazonaws.com" }, Action: "sts:AssumeRole" }],
};

/** After these steps, `found.roleArn` is the role that the function should have. */
export async function planRole(
  { wanted, lambda, lookUp, found }: Deployment,
  currentArn: string | undefined,
): Promise<Step[]> {
  const { role = currentArn, region } = wanted;
  if (role?.startsWith("arn:")) {
    found.roleArn = role;
    return [];
  }
  const iam = new IAMClient({ region });
  const home = await lambda.config.region().catch(() => "");
  const read = (name: string): Promise<Role | undefined> => lookUp(() => readRole(iam, name, name === role));
  let RoleName = role ?? defaultRoleName(wanted.name);
  let existing = await read(RoleName);
  // Roles belong to no region. With one for each, `delete` can tell that nothing else uses it.
  if (!role && (regionOfRole(existing) ?? home) !== home) {
    RoleName = defaultRoleName(`${wanted.name}-${home}`);
    existing = await read(RoleName);
  }
  found.roleArn = existing?.Arn;
  if (role) return [];

  const create = async (): Promise<void> => {
    const input = {
      RoleName,
      AssumeRolePolicyDocument: JSON.stringify(TRUST),
      Description: `Made by bunstrap deploy for ${home}`,
    };
    found.roleArn = (await iam.send(new CreateRoleCommand(input))).Role?.Arn;
  };
  const attach = (): Promise<unknown> => {
    const PolicyArn = `arn:${found.roleArn?.split(":")[1]}:${LOG_POLICY}`;
    return iam.send(new AttachRolePolicyCommand({ RoleName, PolicyArn }));
  };
  return [
    ...(found.roleArn ? [] : [{ description: `Create the role ${RoleName}`, prepares: true, run: create }]),
    // Also for one that exists: an earlier deploy may have broken off in between.
    { description: `Let ${RoleName} write logs (AWSLambdaBasicExecutionRole)`, prepares: true, run: attach },
  ];
}

export async function readRole(iam: IAMClient, RoleName: string, mustExist = false): Promise<Role | undefined> {
  const existing = await unless("NoSuchEntityException", iam.send(new GetRoleCommand({ RoleName })));
  if (mustExist && !existing)
    throw new UserError(`There is no role named ${RoleName}. Give its ARN, or leave out --role`);
  return existing?.Role;
}

/** Undefined for a role that `deploy` did not make, or did not say this of. */
export function regionOfRole(role: Role | undefined): string | undefined {
  return /^Made by bunstrap deploy for ([\w-]+)$/.exec(role?.Description ?? "")?.[1];
}

export function defaultRoleName(functionName: string): string {
  const name = `bunstrap-${functionName}`;
  const suffix = Bun.SHA256.hash(functionName, "hex").slice(0, 8);
  return name.length <= MAX_ROLE_NAME ? name : `${name.slice(0, MAX_ROLE_NAME - 9)}-${suffix}`;
}
