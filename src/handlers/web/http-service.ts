// What every HTTP handler shares: an event becomes a request, and its response a reply.

import { Context } from "../../env/context.js";
import { Environment } from "../../env/environment.js";
import { readFunctionFacts } from "../../env/lambda-context.js";
import { attempt } from "../../runtime/errors.js";
import type { Invocation } from "../../runtime/invocation.js";
import { collect, JSON_TYPE, type Service, toBytes } from "../../runtime/service.js";
import { detectFormat, notHttp } from "./detect.js";
import type { RequestParts, ResponseHead } from "./format.js";
import { toRequest } from "./request.js";
import { bufferedReply, streamedReply } from "./response.js";

export interface HttpCall {
  readonly request: Request;
  readonly parts: RequestParts;
  readonly event: unknown;
  readonly context: Context<undefined>;
  readonly invocation: Invocation;
}

const SAMPLE_EVENT = '{"rawPath":"/","headers":{"host":"localhost"},"requestContext":{"http":{"method":"GET"}}}';

const decoder = new TextDecoder();

export function httpService(respond: (call: HttpCall) => Promise<Response>, stream: boolean): Service {
  const env = new Environment();
  const facts = readFunctionFacts();
  return {
    errorStyle: "aws",
    takesJson: true,
    contentType: JSON_TYPE,
    hasRoutes: true,
    async rehearse(invocation) {
      const standIn = httpService(async () => Response.json({}), stream);
      await collect(await standIn.handler(toBytes(SAMPLE_EVENT), invocation));
      if (stream) await import("../../runtime/stream.js");
    },
    async handler(bytes, invocation) {
      const event: unknown = attempt(() => JSON.parse(decoder.decode(bytes)), undefined);
      const format = detectFormat(event);
      const parts = attempt(() => format.read(event), undefined);
      const request = parts && attempt(() => toRequest(parts), undefined);
      if (!request) throw notHttp("an HTTP event with malformed fields");
      const response = await respond({
        request,
        parts,
        event,
        invocation,
        context: new Context(invocation, facts, env, undefined),
      });
      const reply = stream && format.canStream(event) ? streamedReply : bufferedReply;
      return reply(response, request.method, (head: ResponseHead) => format.write(head, event));
    },
  };
}
