import { Environment } from "../env/environment.js";
import { Variable } from "../env/variable.js";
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
export declare function loadSecrets(env?: Environment, options?: SecretsOptions): Promise<Secrets>;
