// One call of Secrets Manager. The AWS SDK would take longer to load than the call takes to run.

import { AwsV4Signer } from "aws4fetch";
import type { Environment } from "../env/environment.js";
import { namedError } from "../runtime/errors.js";
import { fieldsOf } from "../runtime/fields.js";
import { type Attempt, type Credentials, findCredentials, setting } from "./credentials.js";

const RETRY_DELAYS_MS = [50, 150, 400, 1000];

const ADVICE: Readonly<Record<string, string>> = {
  AccessDeniedException: "Allow the function's role secretsmanager:GetSecretValue on it",
  ResourceNotFoundException: "Check its name and region in ENVIRONMENT_SECRETS",
  DecryptionFailure: "Allow the function's role kms:Decrypt on its key",
};

/** By the start of a region's name. All others are under amazonaws.com. */
const DOMAINS = {
  "cn-": "amazonaws.com.cn",
  "eusc-": "amazonaws.eu",
  "us-iso-": "c2s.ic.gov",
  "us-isob-": "sc2s.sgov.gov",
  "eu-isoe-": "cloud.adc-e.uk",
  "us-isof-": "csp.hci.ic.gov",
};

export function secretError(id: string, problem: string): Error {
  return namedError("SecretError", `Could not load the secret ${id}: ${problem}`);
}

export async function getSecretString(id: string, env: Environment, timeoutMs: number): Promise<string> {
  const signal = AbortSignal.timeout(timeoutMs);
  for (let tries = 0; ; tries++) {
    const credentials = await findCredentials(env, signal);
    const attempt = "value" in credentials ? await send(await sign(id, env, credentials.value), signal) : credentials;
    if ("value" in attempt) return attempt.value;
    if (signal.aborted)
      throw secretError(id, `no answer within ${timeoutMs} ms. In a VPC, check the route to Secrets Manager`);
    const delay = RETRY_DELAYS_MS[tries];
    if (!attempt.passing || delay === undefined) throw secretError(id, attempt.problem);
    // Jitter, because a burst of cold starts is what gets throttled.
    await new Promise((resolve) => setTimeout(resolve, delay * (0.5 + Math.random())));
  }
}

export function endpointOf(region: string): string {
  const domain = Object.entries(DOMAINS).find(([start]) => region.startsWith(start))?.[1] ?? "amazonaws.com";
  return `https://secretsmanager.${region}.${domain}`;
}

async function sign(id: string, env: Environment, credentials: Credentials): Promise<Request> {
  const arnRegion = id.startsWith("arn:") ? id.split(":")[3] : undefined;
  const region = arnRegion || setting(env, "AWS_DEFAULT_REGION") || setting(env, "AWS_REGION") || "us-east-1";
  if (!/^[a-z0-9-]+$/.test(region)) throw secretError(id, `"${region}" is not a region`);
  const { url, method, headers, body } = await new AwsV4Signer({
    url: setting(env, "AWS_ENDPOINT_URL_SECRETS_MANAGER") ?? setting(env, "AWS_ENDPOINT_URL") ?? endpointOf(region),
    method: "POST",
    headers: { "Content-Type": "application/x-amz-json-1.1", "X-Amz-Target": "secretsmanager.GetSecretValue" },
    body: JSON.stringify({ SecretId: id }),
    service: "secretsmanager",
    region,
    ...credentials,
  }).sign();
  return new Request(url.href, { method, headers, body });
}

async function send(request: Request, signal: AbortSignal): Promise<Attempt<string>> {
  let response: Response;
  let reply: { SecretString?: unknown; __type?: unknown };
  try {
    response = await fetch(request, { signal });
    reply = fieldsOf(await response.json().catch(() => ({})));
  } catch {
    return { problem: `no connection to ${new URL(request.url).host}`, passing: true };
  }
  if (response.ok) {
    if (typeof reply.SecretString === "string") return { value: reply.SecretString };
    return { problem: "it has no SecretString. Store it as JSON text, not as binary", passing: false };
  }
  // Only the type: the message of a signature error repeats the request, session token included.
  const type = /\w+$/.exec(String(reply.__type ?? ""))?.[0] ?? `HTTP ${response.status}`;
  const passing = response.status >= 500 || response.status === 429 || /Throttl|TooManyRequests/.test(type);
  return { problem: Object.hasOwn(ADVICE, type) ? `${type}. ${ADVICE[type]}` : type, passing };
}
