// Runs a handler in the test's own process, through the same service that the poll loop calls.
// All that this file leads to must also run on Node 20, for Jest and Vitest.

import type { Variables } from "../env/environment.js";
import type { Definition } from "../handlers/function/definition.js";
import { toService } from "../handlers/kinds.js";
import { installAwsLambda } from "../handlers/node/awslambda.js";
import { captureConsole } from "../log/capture.js";
import type { Logger, Logging } from "../log/logger.js";
import { createLogging } from "../log/logging.js";
import { runAs } from "../runtime/current.js";
import { attempt, namedError } from "../runtime/errors.js";
import { Invocation } from "../runtime/invocation.js";
import { collect, isBody, JSON_TYPE, type Service } from "../runtime/service.js";
import { Call, type InvokeOptions } from "../tools/emulator/call.js";
import { lambdaVariables } from "../tools/emulator/lambda-variables.js";
import { MAX_RESPONSE } from "../tools/emulator/limits.js";
import { encodeEvent } from "../tools/emulator/runtime-api.js";
import { captureWrites, overlayEnv } from "./overlays.js";

export interface LocalInvokeOptions
  extends Pick<InvokeOptions, "requestId" | "traceId" | "clientContext" | "identity" | "tenantId"> {
  /** Variables for this invocation and its init, Lambda's own included. `undefined` unsets one. */
  readonly env?: Variables;
  /** Default: 3000, as on Lambda. */
  readonly timeoutMs?: number;
}

/** The result, and beside it the lines that the function logged, which fill in as it runs. */
export type Invoked<Result> = Promise<Result> & { readonly logs: readonly string[] };

type EventOf<Handler> =
  Handler extends Definition<infer Event, unknown>
    ? Event
    : Handler extends (event: infer Event, ...rest: never[]) => unknown
      ? Event
      : unknown;

type ResultOf<Handler> =
  Handler extends Definition<unknown, infer Result>
    ? Result
    : Handler extends (event: never, context: never) => infer Result
      ? Awaited<Result>
      : unknown;

interface Environment {
  readonly logging: Logging;
  service?: Service;
  /** Of the invocation that is running. */
  logs: string[];
}

const environments = new WeakMap<object, Map<string, Environment>>();
let turn: Promise<unknown> = Promise.resolve();

// A streaming handler needs the global while its module loads.
installAwsLambda();

/**
 * Invokes any kind of handler, and rejects with what it threw. A JSON reply is parsed; any other
 * comes as bytes. `init` runs once for each distinct `env`. Calls run one at a time, as they share
 * `process.env` and `console`.
 */
export function invoke<Handler extends object>(
  handler: Handler,
  event: EventOf<Handler> | Uint8Array,
  options: LocalInvokeOptions = {},
): Invoked<ResultOf<Handler>> {
  const logs: string[] = [];
  const result = turn.then(() => run(handler, event, options, logs));
  turn = result.catch(() => {});
  return Object.assign(
    result.then((value) => value as ResultOf<Handler>),
    { logs },
  );
}

async function run(handler: object, event: unknown, options: LocalInvokeOptions, logs: string[]): Promise<unknown> {
  if (Object(handler) !== handler) throw new TypeError("invoke takes the handler itself: import it, and pass that");
  const defaults = lambdaVariables({ name: "test", version: "0", memoryMB: 128, taskRoot: process.cwd() });
  using _env = overlayEnv({ ...defaults, _X_AMZN_TRACE_ID: undefined, ...options.env });
  const environment = await environmentFor(handler, options.env ?? {});
  const { logging } = environment;
  environment.logs = logs;
  using _console = { [Symbol.dispose]: captureConsole(logging.logger) };
  using _writes = { [Symbol.dispose]: captureWrites(logging.logger) };

  try {
    environment.service ??= await logging.observe(() =>
      toService(handler, { name: "The handler given to invoke", stream: false }),
    );
  } catch (error) {
    logging.logger.failure("Init Error", error);
    throw error;
  }
  // Awaited, so that the overlays outlast it.
  return await serve(environment.service, logging.logger, event, options);
}

async function environmentFor(handler: object, env: Variables): Promise<Environment> {
  const key = JSON.stringify(Object.entries(env).sort());
  const known = environments.get(handler) ?? new Map<string, Environment>();
  environments.set(handler, known);
  const line = (text: string): unknown => environment.logs.push(text);
  const raw = (_fd: number, bytes: Uint8Array): unknown =>
    environment.logs.push(...new TextDecoder().decode(bytes).split("\n").filter(Boolean));
  const environment: Environment = known.get(key) ?? { logging: await createLogging({ line, raw }), logs: [] };
  known.set(key, environment);
  return environment;
}

async function serve(service: Service, logger: Logger, event: unknown, options: LocalInvokeOptions): Promise<unknown> {
  // To a handler of JSON, a string is a value like any other.
  const bytes = encodeEvent(typeof event === "string" && service.takesJson ? JSON.stringify(event) : event);
  const call = new Call(bytes, options);
  call.startClock(options.timeoutMs ?? 3000, (reason) => invocation.interrupt(namedError("Sandbox.Timedout", reason)));
  const headers = new Headers(call.headers(process.env.AWS_LAMBDA_FUNCTION_NAME, false));
  const invocation = new Invocation(headers, (label, error) => logger.failure(label, error));
  invocation.waitsForIdle = false;

  try {
    const reply = await runAs(invocation, () => invocation.guard(service.handler(bytes, invocation)));
    const body = await invocation.guard(collect(reply));
    if (isBody(reply) && body.length > MAX_RESPONSE) {
      throw namedError(
        "Function.ResponseSizeTooLarge",
        `The response has ${body.length} bytes, and Lambda takes at most ${MAX_RESPONSE}`,
      );
    }
    // An interceptor may have turned the JSON into something else.
    return isBody(reply) && service.contentType === JSON_TYPE
      ? attempt(() => JSON.parse(new TextDecoder().decode(body)), body)
      : body;
  } catch (error) {
    logger.failure("Invoke Error", error);
    throw error;
  } finally {
    await invocation.end();
    runAs(undefined, () => call.end());
  }
}
