// Node.js handlers: the union of what AWS's Node.js 22 and 24 runtimes accept.

import { LambdaContext, readFunctionFacts } from "../../env/lambda-context.js";
import { namedError } from "../../runtime/errors.js";
import type { Invocation } from "../../runtime/invocation.js";
import { isThenable, JSON_TYPE, type Service } from "../../runtime/service.js";
import { STREAMING } from "./awslambda.js";

type Callback = (error?: unknown, result?: unknown) => void;

export type NodeHandler = (event: unknown, context: LambdaContext, callback: Callback) => unknown;

const decoder = new TextDecoder();

function parseEvent(bytes: Uint8Array): unknown {
  try {
    return bytes.length === 0 ? {} : JSON.parse(decoder.decode(bytes));
  } catch {
    // The parser's own message would quote the payload.
    throw new SyntaxError("The event is not valid JSON");
  }
}

export async function nodeService(handler: NodeHandler): Promise<Service> {
  if (STREAMING in handler) return (await import("./streaming.js")).streamingService(handler, parseEvent);
  const facts = readFunctionFacts();
  const style = styleOf(handler);
  return {
    errorStyle: "node",
    takesJson: true,
    contentType: JSON_TYPE,
    handler: (event, invocation) =>
      call(handler, style, parseEvent(event), new NodeContext(invocation, facts), invocation).then(stringify),
    rehearse: (invocation) =>
      call(
        async (event) => event,
        style,
        parseEvent(Buffer.from("{}")),
        new NodeContext(invocation, facts),
        invocation,
      ).then(stringify),
  };
}

class NodeContext extends LambdaContext {
  succeed: ((result: unknown) => void) | undefined;
  fail: ((error: unknown) => void) | undefined;
  done: Callback | undefined;
}

/** What it means when a handler returns without a promise. Only its source can tell. */
interface Style {
  /** The result comes through the callback, whatever was returned. */
  readonly takesCallback: boolean;
  /** Having returned nothing, it has the means to give a result later. */
  readonly mayFinishLater: boolean;
  /** It also shows signs of using them. */
  readonly finishesLater: boolean;
}

function styleOf(handler: NodeHandler): Style {
  const source = String(handler);
  // A wrapper that forwards its arguments, or a parameter with a default, hides a callback from `length`.
  const hidesParameters = /^[^)]*(\.\.\.|=[^>)][^)]*,)|\barguments\b|\[native code\]/.test(source);
  return {
    takesCallback: handler.length >= 3,
    mayFinishLater: hidesParameters || handler.length === 2,
    finishesLater: hidesParameters || /\b(succeed|fail|done)\(/.test(source),
  };
}

/** The first of promise, callback and `context.done` decides the outcome. */
function call(
  handler: NodeHandler,
  style: Style,
  event: unknown,
  context: NodeContext,
  invocation: Invocation,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    let outcome: (() => void) | undefined;
    const finish = (mine: () => void): void => {
      outcome ??= mine;
      outcome();
    };
    const succeed = (result: unknown): void => finish(() => resolve(result));
    const fail = (error: unknown): void => finish(() => reject(error));
    const done: Callback = (error, result) => (isNothing(error) ? succeed(result) : fail(error));
    const callback: Callback = (error, result) => {
      const waits = context.callbackWaitsForEmptyEventLoop && invocation.waitsForIdle;
      if (!isNothing(error) || !waits) return done(error, result);
      outcome ??= (): void => resolve(result);
      invocation.onIdle = outcome;
    };
    context.succeed = succeed;
    context.fail = (error): void => fail(error ?? "handled");
    context.done = done;

    const returned = handler(event, context, callback);
    // Where the loop never empties, to wait in vain would be a timeout.
    const waits = style.mayFinishLater && (invocation.waitsForIdle || style.finishesLater);
    if (isThenable(returned)) returned.then(succeed, fail);
    else if (style.takesCallback || (returned === undefined && waits)) invocation.onIdle ??= (): void => succeed(null);
    else succeed(returned);
  });
}

function isNothing(value: unknown): boolean {
  return value === undefined || value === null;
}

function stringify(result: unknown): string {
  try {
    const json = JSON.stringify(result) ?? "null";
    if (json === "{}" && result instanceof Response)
      console.warn("A Response becomes {}. To serve HTTP, export { fetch }");
    return json;
  } catch (cause) {
    throw namedError("Runtime.JSONStringifyError", "Unable to stringify response body", { cause });
  }
}
