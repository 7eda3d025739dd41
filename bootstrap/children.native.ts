// A native executable cannot act as a plain Bun, and a second runtime would take this one's events.

export function spawnChildrenAsBun(): void {
  process.env.BUNSTRAP_SERVING = process.env.AWS_LAMBDA_RUNTIME_API;
}

export function becomeBunIfChild(): void {
  const { BUNSTRAP_SERVING, AWS_LAMBDA_RUNTIME_API } = process.env;
  if (BUNSTRAP_SERVING === undefined || BUNSTRAP_SERVING !== AWS_LAMBDA_RUNTIME_API) return;
  console.error("A native function cannot run a script in a child process. Build it without --native");
  process.exit(1);
}
