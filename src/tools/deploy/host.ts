// What runs a function's code. Each packaging gives one answer, and a deploy may change it.

import type { FunctionRuntimeConfig, Runtime as RuntimeName } from "@aws-sdk/client-lambda";
import { SHARED_BUN_BYTES } from "../build/artifacts/archives.js";
import { UNZIPPED_LIMIT } from "../build/artifacts/zip.js";
import type { Built } from "../build/build.js";
import type { BuildOptions, Packaging } from "../build/options.js";
import type { Runtime } from "./custom-runtime.js";
import type { Deployment, Step } from "./deployment.js";
import type { Current } from "./function-state.js";
import { isOurLayer, planSharedLayer } from "./layer.js";

/** Where Bun is, or `managed` for a runtime of AWS's, such as Node.js. */
export type HostKind = Packaging | "managed";

export interface HostSettings {
  readonly Runtime?: RuntimeName;
  readonly Handler?: string;
  readonly RuntimeConfig?: FunctionRuntimeConfig;
  /** The layer with Bun. It is empty while that is still to be published. */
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
      return { kind, steps: layer.steps, settings: () => ({ ...OS_ONLY, layer: layer.arn ?? "" }) };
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

export function hostOf({ PackageType, Runtime, Layers = [] }: Current): HostKind {
  if (PackageType === "Image") return "image";
  if (Runtime === "custom") return "runtime";
  if (!Runtime?.startsWith("provided")) return "managed";
  return Layers.some(({ Arn = "" }) => isOurLayer(Arn)) ? "shared" : "single";
}

/** Lambda takes the code and the settings in two updates. */
export interface Order {
  readonly first: "host" | "code" | "architecture" | "leave the runtime";
  /** Whether the function may fail between the two. */
  readonly hasGap: boolean;
}

/** An executable with its own Bun runs beside the layer and on the runtime too. Any other code needs its own host. */
export function orderOfChange(from: HostKind, to: HostKind, unzippedBytes: number, keepsArchitecture: boolean): Order {
  // An alias of the runtime has one architecture, and Lambda refuses any update that leaves a function with another.
  if (!keepsArchitecture && to === "runtime")
    return { first: from === "runtime" ? "leave the runtime" : "architecture", hasGap: true };
  if (!keepsArchitecture && from === "runtime") return { first: "host", hasGap: true };
  if (from === "single") return { first: "host", hasGap: to === "managed" };
  if (to !== "single" || from === "managed") return { first: "host", hasGap: true };
  const fitsBesideHost = from === "runtime" || unzippedBytes + SHARED_BUN_BYTES < UNZIPPED_LIMIT;
  return fitsBesideHost ? { first: "code", hasGap: false } : { first: "host", hasGap: true };
}
