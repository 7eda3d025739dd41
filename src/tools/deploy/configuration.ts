// The changes to an existing function's settings, each with its way back.

import { UpdateFunctionConfigurationCommand, type UpdateFunctionConfigurationRequest } from "@aws-sdk/client-lambda";
import { UNZIPPED_LIMIT } from "../build/artifacts/zip.js";
import { UserError } from "../user-error.js";
import type { Code } from "./code.js";
import { type Current, change, settled } from "./function-state.js";
import { isOurLayer } from "./layer.js";
import type { Deployment, Step } from "./plan.js";
import { checkVariables } from "./variables.js";

type Settings = Omit<UpdateFunctionConfigurationRequest, "FunctionName">;

export interface SettingSteps {
  /** What the new code may need. */
  readonly before: Step[];
  /** What the old code may need, and so is removed last. */
  readonly after: Step[];
  /** Whether the old code cannot run between those and the update of the code. */
  readonly hasGap: boolean;
}

const MAX_LAYERS = 5;

/** A function's settings, as an update would name them. */
function settingsOf(it: Current): Settings {
  const { Runtime, Handler, Role, MemorySize, Timeout, Layers = [], Environment, SnapStart } = it;
  return {
    ...{ Runtime, Handler, Role, MemorySize, Timeout },
    Layers: Layers.map(({ Arn = "" }) => Arn),
    Environment: { Variables: Environment?.Variables ?? {} },
    SnapStart: { ApplyOn: SnapStart?.ApplyOn ?? "None" },
  };
}

export function snapStartSetting(isOn: boolean | undefined): Settings["SnapStart"] {
  return isOn === undefined ? undefined : { ApplyOn: isOn ? "PublishedVersions" : "None" };
}

export function planSettings(deployment: Deployment, code: Code, current: Current): SettingSteps {
  const { wanted, found } = deployment;
  const { runtime, layer } = code;
  const old = settingsOf(current);
  // Any later Node.js runs the same code, so its version is the user's to choose.
  const keepsRuntime = [runtime.Runtime, current.Runtime].every((name) => name?.startsWith("nodejs"));
  const named = differing(old, {
    Runtime: keepsRuntime ? undefined : runtime.Runtime,
    // An executable ignores the handler.
    Handler: runtime.Handler === "bootstrap" ? undefined : runtime.Handler,
    Role: found.roleArn,
    MemorySize: wanted.memory,
    Timeout: wanted.timeout,
    SnapStart: snapStartSetting(wanted.snapStart),
  });
  const { set, unset, merged, final } = variableChanges(deployment, current);

  const others = (old.Layers ?? []).filter((arn) => !isOurLayer(arn));
  const ours = (old.Layers ?? []).filter(isOurLayer);
  if (layer && others.length >= MAX_LAYERS)
    throw new UserError(
      `${wanted.name} has ${MAX_LAYERS} layers, which is Lambda's limit. Remove one, or use --package=single`,
    );
  const addsLayer = layer !== undefined && !(ours.length === 1 && ours[0] === layer.arn);
  const dropsLayer = !layer && ours.length > 0;
  // Two copies of a large Bun pass Lambda's limit, and then the one must go before the other comes.
  const fitsTwice = 2 * (layer?.unzippedBytes ?? code.unzippedBytes) < UNZIPPED_LIMIT;
  const replacesSingle = addsLayer && ours.length === 0 && current.Runtime === runtime.Runtime;
  const isCramped = !fitsTwice && (dropsLayer || replacesSingle);
  const layerGoesFirst = (addsLayer || dropsLayer) && addsLayer !== isCramped;
  const layerGoesLast = (addsLayer || dropsLayer) && !layerGoesFirst;
  // Ours is last, as a later layer's bootstrap would win over it.
  const layers = (): Settings => ({ Layers: [...others, ...(layer?.arn ? [layer.arn] : [])] });
  const layerChange = layer ? "the layer with Bun" : "the layers without Bun's";

  const update = updater(deployment, current);
  const described = Object.entries(named).map(([key, value]) => `${key} to ${Object(value).ApplyOn ?? value}`);
  return {
    before: update([...described, ...set, ...(layerGoesFirst ? [layerChange] : [])], "Set", () => ({
      ...named,
      ...(set.length > 0 && { Environment: { Variables: merged } }),
      ...(layerGoesFirst && layers()),
    })),
    after: [
      ...update(layerGoesLast ? [layerChange] : [], "Set", layers),
      ...update(unset, "Remove", () => ({ Environment: { Variables: final } })),
    ],
    hasGap: named.Runtime !== undefined || named.Handler !== undefined || isCramped || (addsLayer && ours.length > 0),
  };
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
function updater(
  deployment: Deployment,
  current: Current,
): (what: string[], verb: string, changes: () => Settings) => Step[] {
  const { lambda, wanted } = deployment;
  const send = (settings: Settings, { RevisionId }: Current): Promise<void> =>
    change(deployment, () =>
      lambda.send(new UpdateFunctionConfigurationCommand({ FunctionName: wanted.name, RevisionId, ...settings })),
    );
  const pick = (from: Settings, keys: readonly string[]): Settings =>
    Object.fromEntries(keys.map((key) => [key, from[key as keyof Settings]]));
  let expected = settingsOf(current);

  return (what, verb, changes) => {
    if (what.length === 0) return [];
    let earlier: Settings = {};
    const run = async (): Promise<void> => {
      const [now, keys] = [await settled(deployment), Object.keys(changes())];
      earlier = pick(expected, keys);
      if (!Bun.deepEquals(pick(settingsOf(now), keys), earlier))
        throw new UserError("Someone else changed the function meanwhile. Deploy again");
      expected = { ...expected, ...changes() };
      await send(changes(), now);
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
