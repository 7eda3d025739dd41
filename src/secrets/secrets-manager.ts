// One call of Secrets Manager. The AWS SDK would take longer to load than the call takes to run.

import { AwsV4Signer } from "aws4fetch";
import type { Environment } from "../env/environment.js";
import { namedError } from "../runtime/errors.js";

const RETRY_DELAYS_MS = [50, 150, 400, 1000];

const ADVICE: Readonly<Record<string, string>> = {
  AccessDeniedException: "Allow the function's role secretsmanager:GetSecretValue on it",
  ResourceNotFoundException: "Check its name and region in ENVIRONMENT_SECRETS",
  DecryptionFailure: "Allow the function's role kms:Decrypt on its key",
};

type Attempt = { readonly secret: string } | { readonly problem: string; readonly passing: boolean };

export function secretError(id: string, problem: string): Error {
  return namedError("SecretError", `Could not load the secret ${id}: ${problem}`);
}

export async function getSecretString(id: string, env: Environment, timeoutMs: number): Promise<string> {
  const signal = AbortSignal.timeout(timeoutMs);
  const request = await sign(id, env);
  for (let tries = 0; ; tries++) {
    const attempt = await send(request, signal);
    if ("secret" in attempt) return attempt.secret;
    if (signal.aborted)
      throw secretError(id, `no answer within ${timeoutMs} ms. In a VPC, check the route to Secrets Manager`);
    const delay = RETRY_DELAYS_MS[tries];
    if (!attempt.passing || delay === undefined) throw secretError(id, attempt.problem);
    // Jitter, because a burst of cold starts is what gets throttled.
    await new Promise((resolve) => setTimeout(resolve, delay * (0.5 + Math.random())));
  }
}

async function sign(id: string, env: Environment): Promise<Request> {
  const setting = (name: string): string | undefined => env.get(name).orElse("") || undefined;
  const arnRegion = id.startsWith("arn:") ? id.split(":")[3] : undefined;
  const region = arnRegion || setting("AWS_DEFAULT_REGION") || setting("AWS_REGION") || "us-east-1";
  const accessKeyId = setting("AWS_ACCESS_KEY_ID");
  const secretAccessKey = setting("AWS_SECRET_ACCESS_KEY");
  if (!/^[a-z0-9-]+$/.test(region)) throw secretError(id, `"${region}" is not a region`);
  if (!accessKeyId || !secretAccessKey) throw secretError(id, "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY");
  const domain = region.startsWith("cn-") ? "amazonaws.com.cn" : "amazonaws.com";
  const { url, method, headers, body } = await new AwsV4Signer({
    url:
      setting("AWS_ENDPOINT_URL_SECRETS_MANAGER") ??
      setting("AWS_ENDPOINT_URL") ??
      `https://secretsmanager.${region}.${domain}`,
    method: "POST",
    headers: { "Content-Type": "application/x-amz-json-1.1", "X-Amz-Target": "secretsmanager.GetSecretValue" },
    body: JSON.stringify({ SecretId: id }),
    service: "secretsmanager",
    region,
    accessKeyId,
    secretAccessKey,
    sessionToken: setting("AWS_SESSION_TOKEN"),
  }).sign();
  return new Request(url.href, { method, headers, body });
}

async function send(request: Request, signal: AbortSignal): Promise<Attempt> {
  let response: Response;
  let reply: { SecretString?: unknown; __type?: unknown };
  try {
    response = await fetch(request.clone() as Request, { signal });
    reply = Object(await response.json().catch(() => ({})));
  } catch {
    return { problem: `no connection to ${new URL(request.url).host}`, passing: true };
  }
  if (response.ok) {
    if (typeof reply.SecretString === "string") return { secret: reply.SecretString };
    return { problem: "it has no SecretString. Store it as JSON text, not as binary", passing: false };
  }
  // Only the type: the message of a signature error repeats the request, session token included.
  const type = /\w+$/.exec(String(reply.__type ?? ""))?.[0] ?? `HTTP ${response.status}`;
  const passing = response.status >= 500 || response.status === 429 || /Throttl|TooManyRequests/.test(type);
  return { problem: Object.hasOwn(ADVICE, type) ? `${type}. ${ADVICE[type]}` : type, passing };
}
