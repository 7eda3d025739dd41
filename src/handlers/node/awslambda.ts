// The `awslambda` global, which handlers use as their module loads.

import { InvokeStore } from "./invoke-store.js";

export const STREAMING: unique symbol = Symbol.for("aws.lambda.runtime.handler.streaming");
export const HIGH_WATER_MARK: unique symbol = Symbol.for("aws.lambda.runtime.handler.streaming.highWaterMark");

interface HttpStream {
  setHttpPrelude(metadata: object): void;
}

function streamifyResponse<T extends object>(handler: T, options?: { readonly highWaterMark?: number }): T {
  return Object.assign(handler, { [STREAMING]: "response", [HIGH_WATER_MARK]: options?.highWaterMark });
}

const HttpResponseStream = {
  from<T extends HttpStream>(stream: T, metadata: object): T {
    stream.setHttpPrelude(metadata);
    return stream;
  },
};

export function installAwsLambda(): void {
  if (/^(1|true)$/.test(process.env.AWS_LAMBDA_NODEJS_NO_GLOBAL_AWSLAMBDA ?? "")) return;
  const shared = globalThis as { awslambda?: object };
  shared.awslambda = Object.assign(shared.awslambda ?? {}, { streamifyResponse, HttpResponseStream, InvokeStore });
}
