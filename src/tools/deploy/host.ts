// What runs a function's code. Each packaging gives one answer, and a deploy may change it.

import type { FunctionRuntimeConfig, Runtime as RuntimeName } from "@aws-sdk/client-lambda";
import type { Built } from "../build/build.js";
import type { BuildOptions } from "../build/options.js";
import type { Runtime } from "./custom-runtime.js";
import type { Deployment, Step } from "./deployment.js";
import { defaultLayerName, planSharedLayer } from "./layer.js";
import type { HostKind } from "./state.js";

export interface HostSettings {
  readonly Runtime?: RuntimeName;
  readonly Handler?: string;
  readonly RuntimeConfig?: FunctionRuntimeConfig;
  /** The layer with Bun. It has the version 0 while it is still to be published. */
  readonly layer?: string;
}

export interface Host {
  readonly kind: HostKind;
  /** They publish what it lacks. */
  readonly steps: readonly Step[];
  /** Complete once the steps have run. */
  settings(): HostSettings;
}

const OS_ONLY = { Runtime: "provided.al2023", Handler: "bootstrap" } as const;

export async function planHost(deployment: Deployment, options: BuildOptions, built: Built): Promise<Host> {
  const kind = options.target === "node" ? "managed" : (options.package ?? "single");
  switch (kind) {
    case "managed":
      return { kind, steps: [], settings: () => ({ Runtime: "nodejs24.x", Handler: "index.handler" }) };
    case "single":
      return { kind, steps: [], settings: () => OS_ONLY };
    case "shared": {
      const layer = await planSharedLayer(deployment, built.archives["layer.zip"] as Uint8Array, options);
      return {
        kind,
        steps: layer.steps,
        settings: () => ({ ...OS_ONLY, layer: layer.arn ?? `arn:layer:${defaultLayerName(options)}:0` }),
      };
    }
    case "runtime": {
      const { Runtime } = await import("./custom-runtime.js");
      const runtime = await Runtime.lookUp(deployment, options);
      const settings = (): HostSettings => ({ ...OS_ONLY, Runtime: "custom", RuntimeConfig: runtime.config });
      return { kind, steps: await stepsFor(runtime, deployment), settings };
    }
    case "image":
      return { kind, steps: [], settings: () => ({}) };
  }
}

/** A runtime that is there is left as it is, as other functions follow it too. */
async function stepsFor(runtime: Runtime, { lookUp, progress }: Deployment): Promise<Step[]> {
  if (!runtime.version) return runtime.stepsToPublish(await runtime.makeImage(), false);
  const days = await lookUp(() => runtime.ageOfOldBase());
  if (days)
    progress.warn(`The runtime's base image is ${days} days old. \`deploy --runtime\` patches every function on it`);
  return [];
}
