// bunstrap/secrets

import { Environment } from "../env/environment.js";
import { Variable } from "../env/variable.js";
import { attempt } from "../runtime/errors.js";
import { getSecretString, secretError } from "./secrets-manager.js";

export interface SecretsOptions {
  /** For each secret, retries included. Lambda allows init 10 seconds. Default: 5000. */
  readonly timeoutMs?: number;
}

/** The keys of all loaded secrets. Printing it shows no value. */
export interface Secrets {
  get(key: string): Variable;
  keys(): string[];
}

/**
 * Loads the secrets that `ENVIRONMENT_SECRETS` lists, by name or ARN. Each is a JSON object, and
 * later ones win. Call it in `init`, so that a failure stops the function from starting.
 */
export async function loadSecrets(
  env: Environment = new Environment(),
  options: SecretsOptions = {},
): Promise<Secrets> {
  const listed = env.get("ENVIRONMENT_SECRETS").orElse("").split(",");
  const ids = listed.map((id) => id.trim()).filter(Boolean);
  const loaded = await Promise.all(
    ids.map(async (id) => parseSecret(id, await getSecretString(id, env, options.timeoutMs ?? 5000))),
  );
  const values = new Map(loaded.flat());
  if (ids.length > 0) console.debug(`Loaded secret keys: ${[...values.keys()].join(", ")}`);
  return {
    get: (key) => new Variable("Secret key", key, values.get(key), "is in none of the ENVIRONMENT_SECRETS"),
    keys: () => [...values.keys()],
  };
}

function parseSecret(id: string, text: string): [string, string][] {
  // The parser's own message would quote the secret.
  const secret: unknown = attempt(() => JSON.parse(text), undefined);
  if (typeof secret !== "object" || secret === null || Array.isArray(secret)) {
    throw secretError(id, 'it is not a JSON object. Store it as {"KEY": "value"}');
  }
  // RDS, for one, stores its port as a number.
  return Object.entries(secret).map(([key, value]) => [key, typeof value === "string" ? value : JSON.stringify(value)]);
}
