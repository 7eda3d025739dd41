// bunstrap/testing under Jest and Vitest.

export { invoke } from "./invoke.js";

const needsBun = (name: string): { start(): never } => ({
  start() {
    throw new Error(`${name} needs Bun. Run this test with \`bunstrap bun test\`, or use \`invoke\``);
  },
});

export const Sandbox = needsBun("Sandbox");
export const FakeRuntimeApi = needsBun("FakeRuntimeApi");
