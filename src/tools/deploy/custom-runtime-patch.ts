// `deploy --runtime`: publishes the runtime on the newest base. Functions follow at their next cold start.

import type { Lambda } from "./aws.js";
import { Runtime } from "./custom-runtime.js";
import type { Deployment, Step } from "./deployment.js";
import { listFunctions } from "./function-state.js";

export async function planRuntime(deployment: Deployment): Promise<Step[]> {
  const { wanted, lambda, lookUp, found, progress } = deployment;
  const runtime = await Runtime.lookUp(deployment, wanted.build);
  const image = await runtime.makeImage();
  const users = (runtime.arn && (await lookUp(() => functionsByAlias(lambda, runtime.arn)))) || new Map();
  for (const [alias, names] of users)
    if (alias !== runtime.alias)
      progress.warn(
        `This leaves ${counted(names)} on the alias ${alias} as it is. Patch that with its own --bun and --target`,
      );
  Object.assign(found, { runtime, usersOfRuntime: counted(users.get(runtime.alias) ?? new Set()) });
  if (runtime.serves(image)) return [];
  const steps = runtime.stepsToPublish(image, true);
  const last = steps.at(-1) as Step;
  return runtime.version
    ? steps.with(-1, { ...last, description: `${last.description}, which patches ${found.usersOfRuntime}` })
    : steps;
}

const counted = (names: ReadonlySet<string>): string => `${names.size} function${names.size === 1 ? "" : "s"}`;

/** A published version counts too, as it follows the alias even if $LATEST has left the runtime. */
async function functionsByAlias(lambda: Lambda, arn: string | undefined): Promise<Map<string, Set<string>>> {
  const users = new Map<string, Set<string>>();
  for (const { FunctionName = "", RuntimeConfig } of await listFunctions(lambda)) {
    const { RuntimeArn, RuntimeAlias = "" } = RuntimeConfig ?? {};
    if (RuntimeArn === arn) users.set(RuntimeAlias, new Set(users.get(RuntimeAlias)).add(FunctionName));
  }
  return users;
}
