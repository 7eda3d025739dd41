// Whose a function is. Our names are those that other tools give too, so a name proves nothing.

import type { Current } from "./function-state.js";
import { defaultRoleName } from "./role.js";
import { isOurLayer } from "./state.js";

/** The tag of a function, a repository or a runtime that `deploy` made. */
export const MADE_BY = { Key: "made-by", Value: "bunstrap deploy" } as const;
export const OUR_TAGS = { [MADE_BY.Key]: MADE_BY.Value };

export function stackOf({ Tags = {} }: Current): string | undefined {
  const isOwned = Object.keys(Tags).some((key) => key.startsWith("aws:cloudformation:"));
  return isOwned
    ? (Tags["aws:cloudformation:stack-name"] ?? Tags["aws:cloudformation:stack-id"] ?? "of unknown name")
    : undefined;
}

export function hasOurTag({ Tags }: Current): boolean {
  return Tags?.[MADE_BY.Key] === MADE_BY.Value;
}

/** Earlier releases set no tag, but may have left their role or their layer. */
export function isOurs(it: Current): boolean {
  const hasOurRole = it.Role?.endsWith(`/${defaultRoleName(it.FunctionName ?? "")}`);
  return hasOurTag(it) || Boolean(hasOurRole) || (it.Layers ?? []).some(({ Arn = "" }) => isOurLayer(Arn));
}
