// The life of the process: init, the loop, and each way to exit.

import type { ClientOptions } from "./client.js";
import { type Crash, onCrash } from "./crash.js";
import { currentInvocation, trackOverlappingInvocations } from "./current.js";
import { describeError } from "./errors.js";
import { hooks } from "./hooks.js";
import { Loop, type LoopOptions } from "./loop.js";
import { rehearse } from "./rehearsal.js";
import type { Role } from "./role.js";
import type { Service } from "./service.js";
import { isCount } from "./switches.js";

export interface RunOptions extends Omit<ClientOptions, "shared"> {
  /** Whether the user's code is a server, which knows nothing of Lambda and listens to the process itself. */
  readonly isServer: boolean;
  readonly role: Role;
  readonly callsOut: boolean;
}

export function takesSnapshot(): boolean {
  return process.env.AWS_LAMBDA_INITIALIZATION_TYPE === "snap-start";
}

export async function run(load: () => Promise<Service>, given: RunOptions): Promise<void> {
  const limit = process.env.AWS_LAMBDA_MAX_CONCURRENCY;
  const options: LoopOptions = { ...given, shared: Boolean(limit), concurrency: Number(limit || 1) };
  const startup = Promise.withResolvers<Service>();
  let phase: "init" | "restore" = "init";
  let loop: Loop | undefined;

  onCrash({
    handle: (crash) => (loop ? abandon(loop, crash, options) : startup.reject(crash.error)),
    revive: () => reviveIdle(loop),
    isServer: given.isServer,
  });

  async function initialize(): Promise<Service> {
    for (const name of options.shared ? ["AWS_LAMBDA_MAX_CONCURRENCY", "BUNSTRAP_WORKERS"] : []) {
      if (!isCount(Number(process.env[name] || 1))) throw new RangeError(`${name} must be a whole number, 1 or more`);
    }
    options.transport.prepare?.(options.address);
    if (options.shared) trackOverlappingInvocations();
    const snapshot = takesSnapshot() ? new (await import("./snapshot/snapshot.js")).Snapshot() : undefined;
    const service = await load();
    hooks().closed = true;
    await rehearse(service);
    const endsItself = given.isServer && process.listenerCount("SIGTERM") > 0;
    if (hooks().shutdown.length > 0 || endsItself) {
      const { exitOnSigterm } = await import("./shutdown.js");
      await options.role.askForSigterm(options.address);
      exitOnSigterm(hooks().shutdown, async () => loop?.shutdown(), options.log, endsItself);
    }
    if (snapshot) {
      await snapshot.take(options);
      phase = "restore";
      await snapshot.restore();
    }
    return service;
  }

  try {
    initialize().then(startup.resolve, startup.reject);
    const service = await startup.promise.catch(async (error: unknown) => {
      options.log("Init Error", error);
      await options.role.connect(options).failStart(phase, describeError(error));
      process.exit(1);
    });
    loop = new Loop(service, options);
    loop.start();
    await loop.done;
  } catch (error) {
    options.log("Runtime API Error", error);
    process.exit(1);
  }
}

function reviveIdle(loop: Loop | undefined): boolean {
  const [invocation] = loop?.invocations ?? [];
  const reply = invocation?.onIdle;
  if (!invocation || !reply) return false;
  invocation.onIdle = undefined;
  reply();
  return true;
}

/** Fails the invocation that crashed, lets any others finish, polls no more, and exits. */
async function abandon(loop: Loop, { label, error, exitCode }: Crash, { log, role }: LoopOptions): Promise<void> {
  log(label, error);
  currentInvocation()?.interrupt(error);
  void role
    .leave()
    .then(() => loop.shutdown())
    .then(() => process.exit(exitCode));
  // A handler may never settle, so exit anyway once all are past their deadlines. An open poll may bring one more meanwhile.
  do await Bun.sleep(1000);
  while ([...loop.invocations].some(({ deadlineMs }) => deadlineMs > Date.now()));
  process.exit(exitCode);
}
