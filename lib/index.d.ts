/// <reference types="bun-types" preserve="true" />
export type { Context } from "./env/context.js";
export type { Environment } from "./env/environment.js";
export type { Variable } from "./env/variable.js";
export { defineConsumer, defineFunction, defineRawConsumer, defineRawFunction } from "./function/define.js";
export type { Definition } from "./function/definition.js";
export { mapError } from "./function/error-mapping.js";
export type { HookSet, Serializer } from "./function/types.js";
export { ValidationError } from "./function/validation/validation-error.js";
export { afterRestore, beforeSnapshot, onShutdown } from "./runtime/hooks.js";
export type { FetchBindings } from "./web/fetch-service.js";
