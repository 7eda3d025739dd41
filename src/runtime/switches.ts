// The variables that steer the runtime itself.

/** Undefined if it is unset, or neither on nor off. */
export function readSwitch(name: string): boolean | undefined {
  const value = process.env[name] ?? "";
  return /^(on|true|1)$/i.test(value) || (/^(off|false|0)$/i.test(value) ? false : undefined);
}

/** No caller waits for the init of provisioned concurrency, of a snapshot or of a Managed Instance. */
export function isInitWaitedFor(): boolean {
  return (process.env.AWS_LAMBDA_INITIALIZATION_TYPE ?? "on-demand") === "on-demand";
}

/** The variable holds the supervisor's pid, so that a worker's own children do not take themselves for workers. */
export function isWorker(): boolean {
  return process.env.BUNSTRAP_SUPERVISOR === String(process.ppid);
}

export function isCount(value: number): boolean {
  return Number.isInteger(value) && value > 0;
}
