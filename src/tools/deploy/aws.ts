// What every call to AWS shares.

import { LambdaClient, type LambdaClientConfig } from "@aws-sdk/client-lambda";
import { UserError } from "../user-error.js";

const RETRY_FOR_MS = 120_000;
const MAX_DELAY_MS = 2000;

const SIGN_IN = "Sign in (aws login, or aws sso login), or set AWS_PROFILE or AWS_ACCESS_KEY_ID";
const TOO_LARGE = /Unzipped size must be smaller|combined with layers exceeds/;

const ADVICE: readonly [RegExp, string][] = [
  [/Region is missing/, "Name one with --region, or set AWS_REGION"],
  [
    /Signature expired/,
    "The upload took over five minutes, or this machine's clock is wrong. For a slow link, use --bucket or --package=shared",
  ],
  [/CredentialsProviderError|ExpiredToken|UnrecognizedClient|InvalidClientTokenId|InvalidSignature/, SIGN_IN],
  [/AccessDenied|Forbidden/, "Your AWS identity needs that permission; docs/deploy.md lists them all"],
  [/cannot be assumed/, "Its trust policy must allow lambda.amazonaws.com"],
  [/PreconditionFailed/, "Someone else changed the function meanwhile. Deploy again"],
  [/Function not found/, "Check its name, and the region"],
  [/ServiceQuotaExceeded/, "Delete what is no longer used, or ask for a higher quota in the Service Quotas console"],
  [TOO_LARGE, "Ship less, remove a layer, or use --package=image under another --name"],
  [/NoSuchBucket/, "Create it in the function's region, or leave out --bucket"],
  [/ECONN|ENOTFOUND|EAI_AGAIN|ETIMEDOUT|Timeout|Unable to connect/, "Check the network and the region, then try again"],
];

export class Lambda extends LambdaClient implements Disposable {
  constructor(region: string | undefined, config: LambdaClientConfig = {}) {
    super({ region, ...config });
    // By its own name the SDK would retry this, and so repeat an upload that has just taken five minutes.
    this.middlewareStack.add(
      (next) => (args) =>
        next(args).catch((error: Error) => {
          if (/Signature expired/.test(error.message)) error.name = "Error";
          throw error;
        }),
      { step: "finalizeRequest", priority: "low" },
    );
  }

  [Symbol.dispose](): void {
    this.destroy();
  }
}

/** The SDK's error as a short one with a way out. AWS may quote what we sent, so `secrets` are cut from it. */
export function explain(error: unknown, secrets: readonly string[] = []): UserError {
  if (error instanceof UserError) return error;
  const { name, message, code } = error as NodeJS.ErrnoException;
  const said = `${name === "Error" ? "" : `${name}: `}${message || code}`.replace(/\s+/g, " ");
  const advice = ADVICE.find(([pattern]) => pattern.test(`${said} ${code}`))?.[1];
  const safe = secrets
    // Cutting a value such as "1" would only garble the message.
    .filter((secret) => secret.length > 3)
    // Longest first, as one may hold another.
    .sort((a, b) => b.length - a.length)
    .flatMap((secret) => [JSON.stringify(secret).slice(1, -1), secret.replace(/\s+/g, " ")])
    .reduce((text, secret) => text.replaceAll(secret, "***"), said);
  return new UserError(advice ? `${safe}\n${advice}` : safe);
}

/** Without the advice, for a line in a list. */
export function briefly(error: unknown): string {
  return explain(error).message.split("\n")[0] ?? "";
}

export function explained<T>(work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => {
    throw explain(error);
  });
}

/** Undefined if the call fails with the named error. */
export async function unless<T>(errorName: string, call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if ((error as Error).name !== errorName) throw error;
    return undefined;
  }
}

/** Undefined if there is no such thing. */
export function ifExists<T>(call: Promise<T>): Promise<T | undefined> {
  return unless("ResourceNotFoundException", call);
}

export function delayBefore(attempt: number): Promise<void> {
  return Bun.sleep(Math.min(100 * 2 ** attempt, MAX_DELAY_MS));
}

export function isTooLarge(error: unknown): boolean {
  return TOO_LARGE.test((error as Error).message);
}

export function isStale(error: unknown): boolean {
  return (error as Error).name === "PreconditionFailedException";
}

/** Whether Lambda has surely not acted on a call, as the function was not as the call took it to be. */
export function isRefusal(error: unknown): boolean {
  return isStale(error) || isTooLarge(error) || (error as Error).name === "ResourceConflictException";
}

export function isRoleDelay(error: unknown): boolean {
  const { name, message } = error as Error;
  return (
    name === "InvalidParameterValueException" &&
    /cannot be assumed|KMS key is invalid|execution role does not have permissions/.test(message)
  );
}

/** Waits out a role that Lambda cannot see yet, and an update that is still going on. */
export async function patiently<T>(call: () => Promise<T>, onWait: (message: string) => void): Promise<T> {
  const deadline = Date.now() + RETRY_FOR_MS;
  for (let attempt = 0; ; attempt++) {
    try {
      return await call();
    } catch (error) {
      const { name, message } = error as Error;
      const roleIsNew = isRoleDelay(error);
      const isBusy = name === "ResourceConflictException" && !/\bexist/.test(message);
      if (!(roleIsNew || isBusy) || Date.now() > deadline) throw error;
      if (attempt === 0) onWait(roleIsNew ? "Waiting for IAM to make the role known" : "Waiting for an earlier update");
      await delayBefore(attempt);
    }
  }
}
