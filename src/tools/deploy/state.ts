// A function on Lambda, as a deploy sees it.

import type { Architecture, FunctionConfiguration, UpdateFunctionConfigurationRequest } from "@aws-sdk/client-lambda";
import type { Packaging } from "../build/options.js";

export type Settings = Omit<UpdateFunctionConfigurationRequest, "FunctionName">;

export interface Code {
  readonly CodeSha256: string | undefined;
  readonly Architecture: Architecture;
}

/** All of a function that a deploy may change. */
export type State = Settings & Code;

/** Where Bun is, or `managed` for a runtime of AWS's, such as Node.js. */
export type HostKind = Packaging | "managed";

export function stateOf(it: FunctionConfiguration): State {
  const { CodeSha256, Runtime, RuntimeConfig, Handler, Role, MemorySize, Timeout, Layers = [] } = it;
  return {
    ...{ CodeSha256, Runtime, RuntimeConfig, Handler, Role, MemorySize, Timeout },
    Architecture: it.Architectures?.[0] ?? "x86_64",
    Layers: Layers.map(({ Arn = "" }) => Arn),
    Environment: { Variables: it.Environment?.Variables ?? {} },
    SnapStart: { ApplyOn: it.SnapStart?.ApplyOn ?? "None" },
  };
}

export function hostOf({ Runtime, Layers = [] }: Settings): HostKind {
  if (!Runtime) return "image";
  if (Runtime === "custom") return "runtime";
  if (!Runtime.startsWith("provided")) return "managed";
  return Layers.some(isOurLayer) ? "shared" : "single";
}

export function isOurLayer(arn: string): boolean {
  return /:layer:bunstrap-(x64|arm64):\d+$/.test(arn);
}
