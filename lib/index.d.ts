/// <reference types="bun-types" preserve="true" />
export type { Context } from "./env/context.js";
export type { Environment } from "./env/environment.js";
export type { Variable } from "./env/variable.js";
export { defineConsumer, defineFunction, defineRawConsumer, defineRawFunction } from "./handlers/function/define.js";
export type { Definition } from "./handlers/function/definition.js";
export { mapError } from "./handlers/function/error-mapping.js";
export type { HookSet, Serializer } from "./handlers/function/types.js";
export { ValidationError } from "./handlers/function/validation/validation-error.js";
export type { FetchBindings } from "./handlers/web/fetch-service.js";
export { afterRestore, beforeSnapshot, onShutdown } from "./runtime/hooks.js";
