export { FakeRuntimeApi, Sandbox, invoke } from "./all.mjs";
