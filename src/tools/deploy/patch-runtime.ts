// `deploy --runtime`: publishes the runtime on the newest base. Functions follow at their next cold start.

import { RUNTIME_NAME } from "../build/artifacts/runtime-alias.js";
import type { Lambda } from "./aws.js";
import { listFunctions, readFunction } from "./function-state.js";
import type { Deployment, Step } from "./plan.js";
import { Runtime } from "./runtime.js";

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
  for (const listed of (await listFunctions(lambda)).filter(({ Runtime }) => Runtime === "custom")) {
    const { FunctionName = "", Version } = listed;
    const read = (): Promise<typeof listed> =>
      readFunction(lambda, FunctionName, Version === "$LATEST" ? undefined : Version);
    const { RuntimeArn, RuntimeAlias = "" } = listed.RuntimeConfig ?? (await read()).RuntimeConfig ?? {};
    if (RuntimeArn === arn || RuntimeArn === RUNTIME_NAME)
      users.set(RuntimeAlias, new Set(users.get(RuntimeAlias)).add(FunctionName));
  }
  return users;
}
