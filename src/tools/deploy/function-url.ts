// The Function URL, which belongs to the alias if there is one.

import {
  AddPermissionCommand,
  CreateFunctionUrlConfigCommand,
  DeleteFunctionUrlConfigCommand,
  type FunctionUrlAuthType,
  GetFunctionUrlConfigCommand,
  type GetFunctionUrlConfigResponse,
  GetPolicyCommand,
  type InvokeMode,
  RemovePermissionCommand,
  UpdateFunctionUrlConfigCommand,
} from "@aws-sdk/client-lambda";
import { ifExists, patiently } from "./aws.js";
import type { Deployment, Step } from "./deployment.js";

/** A URL closes before new code comes, and opens after it, so that neither code is more public than it was meant to be. */
export interface UrlSteps {
  readonly before: Step[];
  readonly after: Step[];
}

interface Address {
  readonly FunctionName: string;
  readonly Qualifier: string | undefined;
}

interface Configured {
  readonly FunctionUrl?: string | undefined;
}

interface UrlSettings {
  readonly AuthType?: FunctionUrlAuthType | undefined;
  readonly InvokeMode?: InvokeMode | undefined;
}

/** A public URL answers 403 without both. */
const PUBLIC_ACCESS = [
  { StatementId: "bunstrap-public-url", Action: "lambda:InvokeFunctionUrl", FunctionUrlAuthType: "NONE" },
  { StatementId: "bunstrap-public-invoke", Action: "lambda:InvokeFunction", InvokedViaFunctionUrl: true },
] as const;

export async function planUrl(deployment: Deployment, functionExists: boolean): Promise<UrlSteps> {
  const { wanted, lambda, lookUp, found, progress } = deployment;
  const { name: FunctionName, alias, url, removesUrl, build } = wanted;
  const address = { FunctionName, Qualifier: alias };
  const read = (at: Address): Promise<GetFunctionUrlConfigResponse | undefined> =>
    ifExists(lambda.send(new GetFunctionUrlConfigCommand(at)));
  // Someone who says nothing about the URL needs no permission to read it.
  const mustKnow = url || removesUrl || build.stream !== undefined;
  const current = functionExists
    ? await lookUp(() => (mustKnow ? read(address) : read(address).catch(() => undefined)))
    : undefined;
  const onLatest =
    alias && functionExists && (await read({ FunctionName, Qualifier: undefined }).catch(() => undefined));
  if (onLatest)
    progress.warn(
      `${FunctionName} also has a ${onLatest.AuthType === "NONE" ? "public " : ""}URL on $LATEST, which no alias protects. Remove it with: aws lambda delete-function-url-config --function-name ${FunctionName}`,
    );
  const access =
    typeof url === "string" || removesUrl
      ? await planAccess(deployment, address, url === "public", functionExists)
      : [];

  if (removesUrl) {
    const run = (): Promise<unknown> =>
      patiently(() => lambda.send(new DeleteFunctionUrlConfigCommand(address)), progress.step);
    return { before: [...(current ? [{ description: "Remove the Function URL", run }] : []), ...access], after: [] };
  }
  found.url = current?.FunctionUrl;
  if (!url && !current) return { before: [], after: [] };

  const old = { AuthType: current?.AuthType ?? "AWS_IAM", InvokeMode: current?.InvokeMode ?? "BUFFERED" } as const;
  const AuthType = url === "public" ? "NONE" : url === "iam" ? "AWS_IAM" : old.AuthType;
  const InvokeMode = build.stream === undefined ? old.InvokeMode : build.stream ? "RESPONSE_STREAM" : "BUFFERED";
  found.isPublic = AuthType === "NONE";
  if (found.isPublic && url !== "public")
    progress.warn(
      `The URL of ${FunctionName} is public, though neither the settings nor the flags ask for that. Close it with --url=iam, or say "public"`,
    );
  if (InvokeMode === "RESPONSE_STREAM" && !build.stream)
    progress.warn("The Function URL streams, and a fetch handler only does so with --stream. Add it, or --no-stream");

  const configure = (settings: UrlSettings): Step => ({
    description: `${current ? "Update" : "Create"} the Function URL (${settings.AuthType === "NONE" ? "public" : "IAM auth"}, ${settings.InvokeMode})`,
    async run() {
      const input = { ...address, ...settings, AuthType: settings.AuthType };
      const update = (): Promise<Configured> => lambda.send(new UpdateFunctionUrlConfigCommand(input));
      // Lambda deletes a URL some time after its function, so a new function of that name can inherit it.
      const create = (): Promise<Configured> =>
        lambda
          .send(new CreateFunctionUrlConfigCommand(input))
          .catch((error: Error) => (/FunctionUrlConfig exists/.test(error.message) ? update() : Promise.reject(error)));
      found.url = (await patiently(current ? update : create, progress.step)).FunctionUrl;
    },
  });
  if (!current) return { before: [], after: [configure({ AuthType, InvokeMode }), ...access] };

  // While the code changes, the URL has the stricter auth of the two, and streams if either code does.
  const withStricterAuth = { ...old, AuthType: AuthType === "NONE" ? old.AuthType : AuthType };
  const duringDeploy = { ...withStricterAuth, InvokeMode: InvokeMode === "BUFFERED" ? old.InvokeMode : InvokeMode };
  const stepIfDifferent = (from: UrlSettings, to: UrlSettings): Step[] =>
    Bun.deepEquals(from, to) ? [] : [configure(to)];
  const startStreaming = stepIfDifferent(withStricterAuth, duringDeploy).map((step) => ({
    ...step,
    run() {
      deployment.journal.reversals.push({ description: step.description, undo: configure(withStricterAuth).run });
      return step.run();
    },
  }));
  return {
    before: [...stepIfDifferent(old, withStricterAuth), ...(url === "public" ? [] : access), ...startStreaming],
    after: [...stepIfDifferent(duringDeploy, { AuthType, InvokeMode }), ...(url === "public" ? access : [])],
  };
}

async function planAccess(
  { lambda, lookUp, progress }: Deployment,
  address: Address,
  open: boolean,
  functionExists: boolean,
): Promise<Step[]> {
  const { Policy = "" } =
    (functionExists && (await lookUp(() => ifExists(lambda.send(new GetPolicyCommand(address)))))) || {};
  return PUBLIC_ACCESS.filter(({ StatementId }) => Policy.includes(`"${StatementId}"`) !== open).map((statement) => {
    const { StatementId, Action } = statement;
    const send = (): Promise<unknown> =>
      open
        ? lambda.send(new AddPermissionCommand({ ...address, Principal: "*", ...statement }))
        : lambda.send(new RemovePermissionCommand({ ...address, StatementId }));
    return {
      description: `${open ? "Allow" : "No longer allow"} ${Action} through the URL to anyone`,
      run: () => patiently(send, progress.step),
    };
  });
}
