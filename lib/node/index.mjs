export { ValidationError, afterRestore, beforeSnapshot, defineConsumer, defineFunction, defineRawConsumer, defineRawFunction, mapError, onShutdown } from "./all.mjs";
