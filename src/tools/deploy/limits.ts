// Lambda's limits. They are checked here, because its own refusals quote secrets, or come in the middle of a deploy.

import { UserError } from "../user-error.js";
import type { Change } from "./changes.js";
import type { Deployment } from "./deployment.js";
import type { Current } from "./function-state.js";

const MAX_LAYERS = 5;
const MAX_BYTES = 4096;
const RESERVED = new RegExp(
  `^(${[
    "LAMBDA_(TASK_ROOT|RUNTIME_DIR)",
    "AWS_(EXECUTION_ENV|REGION|DEFAULT_REGION|ACCESS_KEY|ACCESS_KEY_ID|SECRET_ACCESS_KEY|SESSION_TOKEN)",
    "AWS_LAMBDA_(FUNCTION_(NAME|VERSION|MEMORY_SIZE)|LOG_(GROUP|STREAM)_NAME|RUNTIME_API|MAX_CONCURRENCY)",
    "AWS_LAMBDA_(METADATA_(API|TOKEN)|INITIALIZATION_TYPE)",
  ].join("|")})$`,
);

export function checkVariables(variables: Readonly<Record<string, string>>): void {
  for (const name of Object.keys(variables)) {
    if (RESERVED.test(name))
      throw new UserError(`Lambda sets ${name} itself. Leave it out of the function's variables`);
    if (!/^[a-zA-Z]\w+$/.test(name)) {
      throw new UserError(
        `Lambda refuses the variable name ${name}. Use at least two characters: a letter, then letters, digits or underscores`,
      );
    }
  }
  const bytes = Buffer.byteLength(JSON.stringify(variables));
  if (bytes > MAX_BYTES) {
    throw new UserError(
      `The variables take ${bytes} bytes, and Lambda allows ${MAX_BYTES}. Move some to bunstrap/secrets`,
    );
  }
}

export function checkUpdate(
  { wanted: { name, env, unsetEnv } }: Deployment,
  current: Current,
  ahead: readonly Change[],
): void {
  const unreadable = current.Environment?.Error;
  if (unreadable && Object.keys(env).length + unsetEnv.length > 0)
    throw new UserError(
      `Cannot read the function's variables (${unreadable.ErrorCode}), so setting one would erase the others. Get access to their KMS key`,
    );
  for (const { Layers = [], Environment } of ahead.flatMap((it) => (it.of === "settings" ? it.to : []))) {
    if (Layers.length > MAX_LAYERS)
      throw new UserError(
        `${name} has ${MAX_LAYERS} layers, which is Lambda's limit. Remove one, or use another --package`,
      );
    if (Object.keys(env).length > 0) checkVariables(Environment?.Variables ?? {});
  }
}
