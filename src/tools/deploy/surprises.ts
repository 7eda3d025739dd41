// What a deploy would do, or leave, that its user may not expect.

import advice from "../advice.cts";
import type { Deployment } from "./deployment.js";
import type { Current } from "./function-state.js";
import type { Host } from "./host.js";
import { isOurs, stackOf } from "./ownership.js";
import { hostOf, stateOf } from "./state.js";

/** For a deploy that changes an existing function. */
export function warnOfTakeover(
  { wanted: { name }, concerns, progress }: Deployment,
  host: Host,
  current: Current,
  replacesCode: boolean,
): void {
  const stack = stackOf(current);
  if (stack)
    concerns.push(`${name} belongs to the CloudFormation stack ${stack}, whose next deploy may undo this one or fail`);
  if (!replacesCode || (isOurs(current) && !stack)) return;
  const { Runtime } = host.settings();
  if (hostOf(stateOf(current)) === "managed" && Runtime !== current.Runtime)
    concerns.push(`${name} runs on ${current.Runtime}, and this replaces that runtime and its code`);
  else if (current.tagsError)
    progress.warn(`Cannot tell whether a stack owns ${name}, as reading its tags needs lambda:ListTags`);
  else if (!stack) progress.warn(`Nothing shows that bunstrap deployed ${name}, and this replaces its code`);
}

/** What stays on the function, as a deploy removes nothing unasked. */
export function warnOfLeftovers(
  { wanted, progress }: Deployment,
  host: Host,
  { Environment, Layers = [] }: Current,
): void {
  const { name, env, unsetEnv } = wanted;
  const kept = Object.keys(Environment?.Variables ?? {}).filter(
    (it) => !Object.hasOwn(env, it) && !unsetEnv.includes(it),
  );
  if (kept.length > 0)
    progress.note?.(`${name} keeps variables that the settings lack: ${kept.join(", ")}. --unset-env removes one`);
  if (host.kind === "managed") return;
  for (const [variable, value] of Object.entries({ ...Environment?.Variables, ...env })) {
    const problem = !unsetEnv.includes(variable) && advice.onVariable(variable, value);
    if (problem) progress.warn(`${name} ${problem}`);
  }
  const adapter = Layers.find(({ Arn = "" }) => Arn.includes(":layer:LambdaAdapterLayer"));
  if (adapter)
    progress.warn(
      `${name} has the Lambda Web Adapter's layer, which would take events from bunstrap. Remove ${adapter.Arn} from its layers`,
    );
}
