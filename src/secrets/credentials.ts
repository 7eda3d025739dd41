// The function's credentials: from its variables, or under SnapStart from Lambda's endpoint.

import type { Environment } from "../env/environment.js";
import { fieldsOf } from "../runtime/fields.js";

export interface Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken: string | undefined;
}

/** A failure says what went wrong, and whether another try may succeed. */
export type Attempt<T> = { readonly value: T } | { readonly problem: string; readonly passing: boolean };

/** Without TLS, the token may go only to this machine, or to the agents of ECS and EKS. */
const TRUSTED_HOST = /^(localhost|127(\.\d+){3}|\[::1\]|169\.254\.170\.(2|23)|\[fd00:ec2::23\])$/;

export function setting(env: Environment, name: string): string | undefined {
  return env.get(name).orElse("") || undefined;
}

export async function findCredentials(env: Environment, signal: AbortSignal): Promise<Attempt<Credentials>> {
  const [accessKeyId, secretAccessKey] = [setting(env, "AWS_ACCESS_KEY_ID"), setting(env, "AWS_SECRET_ACCESS_KEY")];
  if (accessKeyId && secretAccessKey)
    return { value: { accessKeyId, secretAccessKey, sessionToken: setting(env, "AWS_SESSION_TOKEN") } };

  const address = setting(env, "AWS_CONTAINER_CREDENTIALS_FULL_URI");
  if (!address) return { problem: "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY", passing: false };
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !(url.protocol === "https:" || TRUSTED_HOST.test(url.hostname)))
    return { problem: "AWS_CONTAINER_CREDENTIALS_FULL_URI must use HTTPS, or name this machine", passing: false };
  const token = setting(env, "AWS_CONTAINER_AUTHORIZATION_TOKEN");
  try {
    const response = await fetch(url, {
      headers: token ? { authorization: token } : {},
      proxy: false,
      redirect: "manual",
      signal,
    });
    const reply: unknown = await response.json().catch(() => undefined);
    const { AccessKeyId, SecretAccessKey, Token } = fieldsOf<Record<string, string>>(reply);
    if (response.ok && AccessKeyId && SecretAccessKey)
      return { value: { accessKeyId: AccessKeyId, secretAccessKey: SecretAccessKey, sessionToken: Token } };
    return { problem: `${url.host} gave no credentials (HTTP ${response.status})`, passing: response.status >= 500 };
  } catch {
    return { problem: `no connection to ${url.host}, which gives the credentials`, passing: true };
  }
}
