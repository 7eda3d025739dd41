import type { Output } from "../src/log/logger.js";
import type { ClientOptions } from "../src/runtime/client.js";
import { ALONE, type Role } from "../src/runtime/role.js";
import { takesSnapshot } from "../src/runtime/run.js";
import { isWorker } from "../src/runtime/switches.js";
import { workerCount } from "../src/runtime/workers/count.js";
import { Supervisor } from "../src/runtime/workers/supervisor.js";
import { WorkerRole } from "../src/runtime/workers/worker-role.js";

/** In the process that becomes the supervisor, this never returns. */
export async function chooseRole(options: Omit<ClientOptions, "shared">, output: Output): Promise<Role> {
  if (isWorker()) return new WorkerRole();
  const count = takesSnapshot() ? 1 : workerCount();
  const concurrency = Number(process.env.AWS_LAMBDA_MAX_CONCURRENCY);
  if (count > 1) await new Supervisor({ ...options, shared: true }, output.raw, count).run(concurrency);
  return ALONE;
}
