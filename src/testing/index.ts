/// <reference types="bun-types" preserve="true" />

// bunstrap/testing

export type { InvokeOptions } from "../tools/emulator/call.js";
export type { Fault } from "../tools/emulator/faults.js";
export type { Outcome } from "../tools/emulator/outcome.js";
export { FakeRuntimeApi } from "../tools/emulator/runtime-api.js";
export { Sandbox, type SandboxOptions } from "../tools/emulator/sandbox.js";
export { invoke } from "./invoke.js";
