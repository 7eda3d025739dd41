// What a function and the layer both do, before any of the user's code loads.

import { installAwsLambda } from "../src/handlers/node/awslambda.js";
import { carryClsNamespaces } from "../src/handlers/node/cls-namespaces.js";
import { fetchAsNode } from "../src/handlers/node/fetch-as-node.js";
import { bunPublishesFetches, publishFetches } from "../src/handlers/node/fetch-channels.js";
import { captureConsole, captureStreams } from "../src/log/capture.js";
import { createLogging } from "../src/log/logging.js";
import { processOutput } from "../src/log/output.js";
import { FetchTransport } from "../src/runtime/fetch-transport.js";
import { ALONE } from "../src/runtime/role.js";
import { run, takesSnapshot } from "../src/runtime/run.js";
import type { Service } from "../src/runtime/service.js";
import type { TransportClass } from "../src/runtime/transport.js";
import { spawnChildrenAsBun } from "./children.js";
import { mendVariables } from "./variables.js";

/** AWS's base images have it, and their own entry point starts it under `docker run`. */
const EMULATOR = "/usr/local/bin/aws-lambda-rie";

const OUTSIDE_LAMBDA = `This is a bunstrap function: a custom runtime for AWS Lambda (provided.al2023).
It takes its events from the Lambda Runtime API, and AWS_LAMBDA_RUNTIME_API is not set.

Try it:     bunstrap invoke --data '{}'
Serve it:   bunstrap dev --command ./bootstrap
Deploy it:  bunstrap deploy`;

export async function start(load: () => Promise<Service>): Promise<void> {
  const address = process.env.AWS_LAMBDA_RUNTIME_API;
  if (!address) {
    if (await Bun.file(EMULATOR).exists())
      process.execve?.(EMULATOR, [EMULATOR, process.execPath, ...process.argv.slice(2)], process.env);
    console.error(OUTSIDE_LAMBDA);
    process.exit(1);
  }

  const output = processOutput();
  const logging = await createLogging(output);
  const { logger } = logging;
  const options = { address, transport: await chooseTransport(), log: logger.failure.bind(logger) };
  const role = process.env.AWS_LAMBDA_MAX_CONCURRENCY
    ? await (await import("./managed-instances.js")).chooseRole(options, output)
    : ALONE;
  captureConsole(logger);
  captureStreams(logger);
  process.on("exit", () => logging.flush());
  installAwsLambda();
  spawnChildrenAsBun();
  mendVariables();
  if (BUNSTRAP_TRACES_FETCH) publishFetches();
  if (BUNSTRAP_MENDS_FETCH) fetchAsNode();
  if (BUNSTRAP_CLS) carryClsNamespaces();

  await run(() => logging.observe(load), { ...options, role, isServer: BUNSTRAP_SERVER, callsOut: BUNSTRAP_CALLS_OUT });
}

async function chooseTransport(): Promise<TransportClass> {
  // Bun runs 256 fetches at once, so many open polls would starve the replies and the handler's own calls.
  const hasManyPolls = Boolean(process.env.AWS_LAMBDA_MAX_CONCURRENCY);
  // The pool of `fetch` would carry a connection from before a snapshot into its clones.
  // And where Bun itself reports each `fetch`, a tracer would take our polls for the function's.
  const tracerWouldSeePolls = BUNSTRAP_TRACES_FETCH && bunPublishesFetches();
  if (BUNSTRAP_TRANSPORT === "fetch" && !hasManyPolls && !takesSnapshot() && !tracerWouldSeePolls)
    return FetchTransport;
  return (await import("../src/runtime/socket-transport.js")).SocketTransport;
}
