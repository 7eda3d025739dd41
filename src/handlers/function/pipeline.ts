// Arranges a definition's steps once, during init. A stage that is not used adds no step.

import { Context } from "../../env/context.js";
import { Environment } from "../../env/environment.js";
import { readFunctionFacts } from "../../env/lambda-context.js";
import { attempt } from "../../runtime/errors.js";
import { fieldsOf } from "../../runtime/fields.js";
import {
  type Awaitable,
  type Body,
  BYTES_TYPE,
  collect,
  isBody,
  isThenable,
  type Reply,
  type Service,
  toBytes,
} from "../../runtime/service.js";
import { findMapper } from "./error-mapping.js";
import { parseJson } from "./json.js";
import type { Hook, Options } from "./options.js";
import { toReply } from "./raw-reply.js";

/** What the steps of one invocation share. */
export interface Call {
  readonly context: Context;
  /** The request after its interceptors, and after its filters. */
  bytes: Uint8Array | undefined;
  value: unknown;
}

export type Step = (value: unknown, call: Call) => unknown;

/** What stands between the interceptors and `handle`. */
export interface Layer {
  readonly inbound: readonly Step[];
  readonly outbound: readonly Step[];
  /** What a consumer answers. */
  readonly nothing: Body;
  readonly takesJson: boolean;
  readonly contentType: string;
  /** The event as `tag` sees it. */
  readonly peek: (event: Uint8Array) => unknown;
}

export const RAW_LAYER: Layer = {
  inbound: [],
  outbound: [toReply],
  nothing: "",
  takesJson: false,
  contentType: BYTES_TYPE,
  peek: (event) => event,
};

export async function createService(options: Options, layer: Layer): Promise<Service> {
  const { handle, interceptors, errors, tag } = options;
  const env = new Environment();
  const facts = readFunctionFacts();
  const app = await options.init?.(env);

  const outbound: Step[] = options.replies
    ? [...layer.outbound, ...interceptors.response.map(interceptResponse)]
    : [(result): Body => batchResponse(result) ?? layer.nothing];
  const steps: Step[] = [
    ...interceptors.request.map(interceptRequest),
    ...layer.inbound,
    (value, call): unknown => {
      call.value = value;
      return handle(value, call.context);
    },
    ...outbound,
  ];

  async function runMapping(event: Uint8Array, call: Call): Promise<unknown> {
    try {
      return await runSteps(steps, event, call);
    } catch (error) {
      const mapper = findMapper(errors, error);
      if (!mapper) throw error;
      try {
        return await runSteps(outbound, await mapper.map(error as never, call.context), call);
      } catch (second) {
        console.error("Mapping an error failed, so the original is reported.", second);
        throw error;
      }
    }
  }

  return {
    errorStyle: "aws",
    takesJson: layer.takesJson && interceptors.request.length === 0,
    contentType: layer.contentType,
    tag: tag && ((event): string | undefined => tag(layer.peek(event))),
    rehearse: (invocation): unknown => [new Context(invocation, facts, env, app), layer.peek(toBytes("{}"))],
    handler(event, invocation) {
      const call: Call = { context: new Context(invocation, facts, env, app), bytes: event, value: undefined };
      return (errors.length > 0 ? runMapping(event, call) : runSteps(steps, event, call)) as Awaitable<Reply>;
    },
  };
}

/** Without this one result, a queue would take a consumer's failed messages for done, and delete them. */
function batchResponse(result: unknown): string | undefined {
  const value: unknown = isBody(result) ? attempt(() => parseJson(toBytes(result)), undefined) : result;
  return fieldsOf(value).batchItemFailures === undefined ? undefined : JSON.stringify(value);
}

/** Stays synchronous until a step returns a promise. */
function runSteps(steps: readonly Step[], input: unknown, call: Call, first = 0): unknown {
  let value = input;
  for (let index = first; index < steps.length; index++) {
    value = (steps[index] as Step)(value, call);
    if (isThenable(value)) return value.then((settled) => runSteps(steps, settled, call, index + 1));
  }
  return value;
}

function interceptRequest(hook: Hook): Step {
  return async (bytes, call) => {
    call.bytes = toBytes(expectBody(await hook(bytes, call.context), "A request interceptor"));
    return call.bytes;
  };
}

/** An interceptor takes the whole of a reply, so a stream is collected for it. */
function interceptResponse(hook: Hook): Step {
  return async (reply, call) =>
    expectBody(await hook(await collect(reply as Reply), call.context, call.bytes), "A response interceptor");
}

export function expectBody(value: unknown, source: string): Body {
  if (!isBody(value)) throw new TypeError(`${source} must return a Uint8Array or a string, not ${typeof value}`);
  return value;
}
