/// <reference types="bun-types" preserve="true" />
export type { InvokeOptions } from "../emulator/call.js";
export type { Fault } from "../emulator/faults.js";
export type { Outcome } from "../emulator/outcome.js";
export { FakeRuntimeApi } from "../emulator/runtime-api.js";
export { Sandbox, type SandboxOptions } from "../emulator/sandbox.js";
export { invoke } from "./invoke.js";
