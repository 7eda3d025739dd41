/** Starts a runtime without a Sandbox, for tests of how it exits or of what stands between it and the API. */
export function spawnRuntime(command, address, env = {}) {
  const child = Bun.spawn(command, {
    env: { AWS_LAMBDA_RUNTIME_API: address, ...env },
    stdout: "pipe",
    stderr: "inherit",
  });
  return Object.assign(child, { [Symbol.dispose]: () => child.kill("SIGKILL") });
}
