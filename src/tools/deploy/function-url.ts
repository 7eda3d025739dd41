import {
  AddPermissionCommand,
  CreateFunctionUrlConfigCommand,
  type FunctionUrlAuthType,
  GetFunctionUrlConfigCommand,
  GetPolicyCommand,
  type InvokeMode,
  RemovePermissionCommand,
  UpdateFunctionUrlConfigCommand,
} from "@aws-sdk/client-lambda";
import { patiently, unless } from "./aws.js";
import type { Deployment, Step } from "./plan.js";

/** A public URL answers 403 without both. */
const PUBLIC_ACCESS = [
  { StatementId: "bunstrap-public-url", Action: "lambda:InvokeFunctionUrl", FunctionUrlAuthType: "NONE" },
  { StatementId: "bunstrap-public-invoke", Action: "lambda:InvokeFunction", InvokedViaFunctionUrl: true },
] as const;

export async function planUrl(deployment: Deployment, functionExists: boolean): Promise<Step[]> {
  const { wanted, lambda, lookUp, found, progress } = deployment;
  const { name: FunctionName, url, build } = wanted;
  const read = (): Promise<
    { AuthType?: FunctionUrlAuthType; InvokeMode?: InvokeMode; FunctionUrl?: string } | undefined
  > => unless("ResourceNotFoundException", lambda.send(new GetFunctionUrlConfigCommand({ FunctionName })));
  // Someone who says nothing about the URL needs no permission to read it.
  const mustKnow = url || build.stream !== undefined;
  const current = functionExists ? await lookUp(() => (mustKnow ? read() : read().catch(() => undefined))) : undefined;
  found.url = current?.FunctionUrl;
  if (!url && !current) return [];

  const { AuthType: currentAuth = "AWS_IAM", InvokeMode: currentMode = "BUFFERED" } = current ?? {};
  const AuthType = url === "public" ? "NONE" : url === "iam" ? "AWS_IAM" : currentAuth;
  const InvokeMode = build.stream === undefined ? currentMode : build.stream ? "RESPONSE_STREAM" : "BUFFERED";
  if (InvokeMode === "RESPONSE_STREAM" && !build.stream) {
    progress.warn("The Function URL streams, and a fetch handler only does so with --stream. Add it, or --no-stream");
  }
  const config = { FunctionName, AuthType, InvokeMode } as const;
  const send = (): Promise<{ FunctionUrl?: string | undefined }> =>
    current
      ? lambda.send(new UpdateFunctionUrlConfigCommand(config))
      : lambda.send(new CreateFunctionUrlConfigCommand(config));
  const configure: Step = {
    description: `${current ? "Update" : "Create"} the Function URL (${AuthType === "NONE" ? "public" : "IAM auth"}, ${InvokeMode})`,
    async run() {
      found.url = (await patiently(send, progress.step)).FunctionUrl;
    },
  };
  const isSame = current && AuthType === currentAuth && InvokeMode === currentMode;
  const access = typeof url === "string" ? await planAccess(deployment, url === "public", functionExists) : [];
  return [...(isSame ? [] : [configure]), ...access];
}

async function planAccess(
  { wanted, lambda, lookUp, progress }: Deployment,
  open: boolean,
  functionExists: boolean,
): Promise<Step[]> {
  const FunctionName = wanted.name;
  const read = (): Promise<{ Policy?: string | undefined } | undefined> =>
    unless("ResourceNotFoundException", lambda.send(new GetPolicyCommand({ FunctionName })));
  const { Policy = "" } = (functionExists && (await lookUp(read))) || {};
  return PUBLIC_ACCESS.filter(({ StatementId }) => Policy.includes(`"${StatementId}"`) !== open).map((statement) => {
    const { StatementId, Action } = statement;
    const send = (): Promise<unknown> =>
      open
        ? lambda.send(new AddPermissionCommand({ FunctionName, Principal: "*", ...statement }))
        : lambda.send(new RemovePermissionCommand({ FunctionName, StatementId }));
    return {
      description: `${open ? "Allow" : "No longer allow"} ${Action} through the URL to anyone`,
      run: () => patiently(send, progress.step),
    };
  });
}
