// The changes to an existing function's settings, each with its way back.

import { UpdateFunctionConfigurationCommand, type UpdateFunctionConfigurationRequest } from "@aws-sdk/client-lambda";
import { UserError } from "../user-error.js";
import type { Deployment, Step } from "./deployment.js";
import { applyAndWait, type Current, settled } from "./function-state.js";
import type { Host } from "./host.js";
import { isOurLayer } from "./layer.js";
import { checkVariables } from "./variables.js";

type Settings = Omit<UpdateFunctionConfigurationRequest, "FunctionName">;

/** Some of the settings, and what to call them. Its values may be known only after earlier steps have run. */
export interface Change {
  readonly what: readonly string[];
  settings(): Settings;
}

export const NO_CHANGE: Change = { what: [], settings: () => ({}) };

export const OFF_THE_RUNTIME: Change = {
  what: ["Runtime to provided.al2023, while the architecture changes"],
  settings: () => ({ Runtime: "provided.al2023", RuntimeConfig: undefined }),
};

const MAX_LAYERS = 5;

/** A function's settings, as an update would name them. */
function settingsOf(it: Current): Settings {
  const { Runtime, RuntimeConfig, Handler, Role, MemorySize, Timeout, Layers = [], Environment, SnapStart } = it;
  return {
    ...{ Runtime, RuntimeConfig, Handler, Role, MemorySize, Timeout },
    Layers: Layers.map(({ Arn = "" }) => Arn),
    Environment: { Variables: Environment?.Variables ?? {} },
    SnapStart: { ApplyOn: SnapStart?.ApplyOn ?? "None" },
  };
}

export function snapStartSetting(isOn: boolean | undefined): Settings["SnapStart"] {
  return isOn === undefined ? undefined : { ApplyOn: isOn ? "PublishedVersions" : "None" };
}

export function combined(...changes: readonly Change[]): Change {
  return {
    what: changes.flatMap(({ what }) => what),
    settings: () => Object.assign({}, ...changes.map((it) => it.settings())),
  };
}

const describe = (settings: Settings): string[] =>
  Object.entries(settings).map(
    ([key, value]) => `${key} to ${Object(value).ApplyOn ?? Object(value).RuntimeAlias ?? value}`,
  );

/** What the user named, with the variables to add. The new code may need these. */
export function namedChange(deployment: Deployment, current: Current): Change {
  const { wanted, found } = deployment;
  const named = differing(settingsOf(current), {
    Role: found.roleArn,
    MemorySize: wanted.memory,
    Timeout: wanted.timeout,
    SnapStart: snapStartSetting(wanted.snapStart),
  });
  const { set, merged } = variableChanges(deployment, current);
  return {
    what: [...describe(named), ...set],
    settings: () => ({ ...named, ...(set.length > 0 && { Environment: { Variables: merged } }) }),
  };
}

/** The old code may still need these variables. */
export function removedVariables(deployment: Deployment, current: Current): Change {
  const { unset, final } = variableChanges(deployment, current);
  return { what: unset, settings: () => ({ Environment: { Variables: final } }) };
}

export function hostChange({ wanted }: Deployment, host: Host, current: Current): Change {
  const old = settingsOf(current);
  const { Runtime, Handler, layer } = host.settings();
  // Any later Node.js runs the same code, so its version is the user's to choose.
  const keepsRuntime = [Runtime, old.Runtime].every((name) => name?.startsWith("nodejs"));
  const runtime = (): Settings =>
    differing(old, {
      Runtime: keepsRuntime ? undefined : Runtime,
      RuntimeConfig: host.settings().RuntimeConfig,
      // Compiled code ignores the handler.
      Handler: host.kind === "managed" ? Handler : undefined,
    });
  // Lambda refuses Runtime without RuntimeConfig and the reverse, so a change and its undoing send both.
  const withBoth = (some: Settings): Settings =>
    some.Runtime || some.RuntimeConfig ? { ...some, Runtime, RuntimeConfig: host.settings().RuntimeConfig } : some;

  const others = (old.Layers ?? []).filter((arn) => !isOurLayer(arn));
  if (layer !== undefined && others.length >= MAX_LAYERS)
    throw new UserError(
      `${wanted.name} has ${MAX_LAYERS} layers, which is Lambda's limit. Remove one, or use another --package`,
    );
  const keepsLayer = Bun.deepEquals(old.Layers?.filter(isOurLayer), layer === undefined ? [] : [layer]);
  // Ours is last, as a later layer's bootstrap would win over it.
  const layers = (): Settings => ({ Layers: [...others, ...[host.settings().layer ?? []].flat()] });
  const layerChange = {
    what: [layer === undefined ? "the layers without Bun's" : "the layer with Bun"],
    settings: layers,
  };
  return combined(
    { what: describe(runtime()), settings: () => withBoth(runtime()) },
    keepsLayer ? NO_CHANGE : layerChange,
  );
}

function differing(old: Settings, wanted: Settings): Settings {
  const entries = Object.entries(wanted);
  return Object.fromEntries(
    entries.filter(([key, value]) => value !== undefined && !Bun.deepEquals(value, old[key as keyof Settings])),
  );
}

function variableChanges({ wanted }: Deployment, { Environment }: Current): VariableChanges {
  const { Variables = {}, Error: unreadable } = Environment ?? {};
  const set = Object.keys(wanted.env).filter((name) => wanted.env[name] !== Variables[name]);
  if (unreadable && set.length + wanted.unsetEnv.length > 0) {
    throw new UserError(
      `Cannot read the function's variables (${unreadable.ErrorCode}), so setting one would erase the others. Get access to their KMS key`,
    );
  }
  const unset = wanted.unsetEnv.filter((name) => Object.hasOwn(Variables, name));
  const merged = { ...Variables, ...wanted.env };
  if (set.length > 0) checkVariables(merged);
  return {
    set,
    unset,
    merged,
    final: Object.fromEntries(Object.entries(merged).filter(([name]) => !unset.includes(name))),
  };
}

interface VariableChanges {
  readonly set: string[];
  readonly unset: string[];
  /** With the new ones, and then without those to remove. */
  readonly merged: Record<string, string>;
  readonly final: Record<string, string>;
}

/** Makes steps that change settings. No step overwrites what someone else has set since `current` was read. */
export function updater(deployment: Deployment, current: Current): (verb: string, change: Change) => Step[] {
  const { lambda, wanted } = deployment;
  const send = (settings: Settings, { RevisionId }: Current): Promise<void> =>
    applyAndWait(deployment, () =>
      lambda.send(new UpdateFunctionConfigurationCommand({ FunctionName: wanted.name, RevisionId, ...settings })),
    );
  const pick = (from: Settings, keys: readonly string[]): Settings =>
    Object.fromEntries(keys.map((key) => [key, from[key as keyof Settings]]));
  let expected = settingsOf(current);

  return (verb, { what, settings: changes }) => {
    if (what.length === 0) return [];
    let earlier: Settings = {};
    const run = async (): Promise<void> => {
      const [now, keys] = [await settled(deployment), Object.keys(changes())];
      earlier = pick(expected, keys);
      if (!Bun.deepEquals(pick(settingsOf(now), keys), earlier))
        throw new UserError("Someone else changed the function meanwhile. Deploy again");
      await send(changes(), now);
      expected = { ...expected, ...changes() };
    };
    const undo = async (): Promise<boolean> => {
      const now = await settled(deployment);
      const notOurs = differing(settingsOf(now), changes());
      const back = pick(
        earlier,
        Object.keys(earlier).filter((key) => !(key in notOurs)),
      );
      if (Object.keys(back).length === 0) return false;
      await send(back, now);
      return true;
    };
    return [{ description: `${verb} ${what.join(", ")}`, run, undo }];
  };
}
