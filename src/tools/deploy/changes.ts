// From a function as it is and as it should be to the next change. Lambda takes the code and the settings
// in separate updates, so their order decides whether the function keeps serving. Nothing here calls AWS.

import { HANDLER_PREFIX } from "../../runtime/code-file.js";
import { SHARED_BUN_BYTES } from "../build/artifacts/archives.js";
import { UNZIPPED_LIMIT } from "../build/artifacts/zip.js";
import type { HostSettings } from "./host.js";
import { type Code, type HostKind, hostOf, isOurLayer, type Settings, type State } from "./state.js";

export interface Goal {
  readonly code: Code;
  readonly unzippedBytes: number;
  readonly host: HostSettings & { readonly kind: HostKind };
  /** What is undefined stays as it is. */
  readonly named: Settings;
  readonly env: Readonly<Record<string, string>>;
  readonly unsetEnv: readonly string[];
}

/** What a function's state does not show. */
export interface Learned {
  /** After a failed update, the hash may be that of code that never ran. */
  readonly doubtsCode: boolean;
  /** Lambda has found a layer too large beside the code of the moment. */
  readonly lacksRoom: boolean;
}

export type Change = { readonly leavesGap: boolean } & (
  | { readonly of: "code"; readonly to: Code }
  | { readonly of: "settings"; readonly to: Settings; readonly description: string }
);

interface Difference {
  readonly what: readonly string[];
  readonly to: Settings;
}

export function nextChange(now: State, goal: Goal, learned: Learned): Change | undefined {
  const [named, host] = [namedDifference(now, goal), hostDifference(now, goal)];
  const hasCode = now.CodeSha256 === goal.code.CodeSha256 && now.Architecture === goal.code.Architecture;
  // The new code may need what is named, and the old code may still need the variables that go.
  if (hasCode && !learned.doubtsCode) return setting("Set", [host, named]) ?? setting("Remove", [removals(now, goal)]);

  const code = (leavesGap: boolean): Change => ({ of: "code", to: goal.code, leavesGap });
  if (host.what.length === 0) {
    // Code that goes by its handler setting may lack the export that the other code has.
    const renames = named.to.Handler !== undefined && Boolean(now.Handler?.startsWith(HANDLER_PREFIX));
    return setting("Set", [named], renames) ?? code(false);
  }
  const [from, to] = [hostOf(now), goal.host.kind];
  const keepsArchitecture = now.Architecture === goal.code.Architecture;
  // An alias of the runtime has one architecture, and Lambda refuses any update that leaves a function with another.
  if (!keepsArchitecture && to === "runtime")
    return (
      (from === "runtime" ? setting("Set", [OFF_THE_RUNTIME, named], true) : setting("Set", [named])) ?? code(true)
    );
  // An executable with its own Bun runs beside the layer and on the runtime too. Any other code needs its own host.
  if (to === "single" && from !== "managed" && (keepsArchitecture || from !== "runtime")) {
    const fits = from === "runtime" || goal.unzippedBytes + SHARED_BUN_BYTES < UNZIPPED_LIMIT;
    return fits && !learned.lacksRoom ? (setting("Set", [named]) ?? code(false)) : setting("Set", [host, named], true);
  }
  if (learned.lacksRoom) return setting("Set", [named]) ?? code(true);
  return setting("Set", [host, named], from !== "single" || to === "managed");
}

/** The changes that would follow if all went well, each with the state that it leaves. */
export function changesAhead(now: State, goal: Goal, learned: Learned): (Change & { readonly after: State })[] {
  const change = nextChange(now, goal, learned);
  if (!change) return [];
  const after = { ...now, ...change.to };
  const doubtsCode = learned.doubtsCode && change.of !== "code";
  return [{ ...change, after }, ...changesAhead(after, goal, { ...learned, doubtsCode })];
}

const OFF_THE_RUNTIME: Difference = {
  what: ["Runtime to provided.al2023, while the architecture changes"],
  to: { Runtime: "provided.al2023", RuntimeConfig: undefined },
};

function setting(verb: string, parts: readonly Difference[], leavesGap = false): Change | undefined {
  const what = parts.flatMap((part) => part.what);
  const to = Object.assign({}, ...parts.map((part) => part.to));
  return what.length > 0 ? { of: "settings", to, leavesGap, description: `${verb} ${what.join(", ")}` } : undefined;
}

function difference(now: Settings, wanted: Settings): Difference {
  const entries = Object.entries(wanted).filter(
    ([key, value]) => value !== undefined && !Bun.deepEquals(value, now[key as keyof Settings]),
  );
  const shown = (value: unknown): unknown => (typeof value === "object" ? Object.values(value ?? {}).at(-1) : value);
  return { what: entries.map(([key, value]) => `${key} to ${shown(value)}`), to: Object.fromEntries(entries) };
}

function namedDifference(now: State, { named, env }: Goal): Difference {
  const { what, to } = difference(now, named);
  const variables = now.Environment?.Variables ?? {};
  const set = Object.keys(env).filter((name) => env[name] !== variables[name]);
  return {
    what: [...what, ...set],
    to: { ...to, ...(set.length > 0 && { Environment: { Variables: { ...variables, ...env } } }) },
  };
}

function removals({ Environment }: State, { unsetEnv }: Goal): Difference {
  const variables = Object.entries(Environment?.Variables ?? {});
  const kept = variables.filter(([name]) => !unsetEnv.includes(name));
  const what = unsetEnv.filter((name) => variables.some(([other]) => other === name));
  return { what, to: { Environment: { Variables: Object.fromEntries(kept) } } };
}

function hostDifference(now: State, { host: { kind, Runtime, RuntimeConfig, Handler, layer } }: Goal): Difference {
  // Any later Node.js runs the same code, so its version is the user's to choose.
  const keepsRuntime = [Runtime, now.Runtime].every((name) => name?.startsWith("nodejs"));
  const { what, to } = difference(now, {
    Runtime: keepsRuntime ? undefined : Runtime,
    RuntimeConfig,
    Handler: kind === "managed" ? Handler : undefined,
  });
  // Lambda refuses Runtime without RuntimeConfig and the reverse, so a change and its undoing send both.
  const runtime = to.Runtime || to.RuntimeConfig ? { ...to, Runtime, RuntimeConfig } : to;
  const ours = layer === undefined ? [] : [layer];
  if (Bun.deepEquals(now.Layers?.filter(isOurLayer), ours)) return { what, to: runtime };
  return {
    what: [...what, layer === undefined ? "the layers without Bun's" : "the layer with Bun"],
    // Ours is last, as a later layer's bootstrap would win over it.
    to: { ...runtime, Layers: [...(now.Layers ?? []).filter((arn) => !isOurLayer(arn)), ...ours] },
  };
}
