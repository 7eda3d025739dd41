import { isCount } from "../switches.js";

/** How many processes serve on Managed Instances. It is 1 where a variable is wrong, which init then reports. */
export function workerCount(): number {
  const { BUNSTRAP_WORKERS, AWS_LAMBDA_NODEJS_WORKER_COUNT, AWS_LAMBDA_MAX_CONCURRENCY } = process.env;
  // Bun's count heeds the cgroup's limit. A function that was held to one thread on Node is likely to need that here too.
  const byDefault = Math.min(navigator.hardwareConcurrency, Number(AWS_LAMBDA_NODEJS_WORKER_COUNT) || Infinity);
  const limits = [Number(BUNSTRAP_WORKERS || byDefault), Number(AWS_LAMBDA_MAX_CONCURRENCY)];
  return limits.every(isCount) ? Math.min(...limits) : 1;
}
