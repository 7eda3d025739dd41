// Runs on the user's Node in the place of AWS's runtime client: `node client.mjs FILE HANDLER`.
// It does less than AWS's at start and on each call, so any doubt is in Node's favour.

import { connect } from "node:net";
import { Writable } from "node:stream";
import { pathToFileURL } from "node:url";
import { LambdaContext, readFunctionFacts } from "../../env/lambda-context.js";
import { findHandler } from "../../handlers/kinds.js";
import { InvokeStore } from "../../handlers/node/invoke-store.js";
import { runAs } from "../../runtime/current.js";
import { namedError } from "../../runtime/errors.js";
import { Invocation } from "../../runtime/invocation.js";
import { type ParsedReply, ReplyParser } from "../../runtime/reply-parser.js";

type Handler = (...args: unknown[]) => unknown;

const STREAMING = Symbol.for("aws.lambda.runtime.handler.streaming");
const [host, port] = (process.env.AWS_LAMBDA_RUNTIME_API ?? "").split(":");
const socket = connect({ host, port: Number(port), noDelay: true });

function request(method: string, route: string, body: Buffer = Buffer.alloc(0)): Promise<ParsedReply> {
  const head = `${method} /2018-06-01/runtime/${route} HTTP/1.1\r\nHost: ${host}\r\nContent-Length: ${body.length}\r\n\r\n`;
  socket.write(Buffer.concat([Buffer.from(head), body]));
  const parser = new ReplyParser();
  return new Promise((resolve) => {
    socket.on("data", function read(chunk: Buffer) {
      const reply = parser.push(chunk);
      if (!reply) return;
      socket.off("data", read);
      resolve(reply);
    });
  });
}

function report(route: string, error: unknown): Promise<unknown> {
  const [errorType, errorMessage] =
    error instanceof Error ? [error.name, error.message] : [typeof error, String(error)];
  return request("POST", `${route}/error`, Buffer.from(JSON.stringify({ errorType, errorMessage })));
}

async function load(file: string, name: string, moduleName: string): Promise<Handler> {
  const from = (stream: Writable, prelude: object): Writable => {
    stream.write(`${JSON.stringify(prelude)}${"\0".repeat(8)}`);
    return stream;
  };
  const streamifyResponse = (handler: object): object => Object.assign(handler, { [STREAMING]: "response" });
  Object.assign(globalThis, { awslambda: { InvokeStore, streamifyResponse, HttpResponseStream: { from } } });
  const handler = findHandler(await import(pathToFileURL(file).href), name, moduleName);
  if (typeof handler !== "function" || "fetch" in handler) throw new TypeError(`${file} exports no Node.js handler`);
  return handler as Handler;
}

function buffered(handler: Handler, event: unknown, context: object): Promise<Buffer> {
  return new Promise((succeed, fail) => {
    const done = (error: unknown, result: unknown): void => (error == null ? succeed(result) : fail(error));
    const returned = handler(event, Object.assign(context, { succeed, fail, done }), done);
    const answersLater =
      handler.length >= 3 || (returned === undefined && /\b(succeed|fail|done)\(/.test(String(handler)));
    if (returned instanceof Promise) returned.then(succeed, fail);
    else if (!answersLater) succeed(returned);
  }).then((result) => Buffer.from(JSON.stringify(result) ?? "null"));
}

/** Only the bytes are compared, so they are sent in one piece. */
async function streamed(handler: Handler, event: unknown, context: object): Promise<Buffer> {
  const chunks: Buffer[] = [];
  const output = new Writable({ write: (chunk, _, done) => done(void chunks.push(chunk)) });
  const ended = new Promise((resolve, reject) => output.on("finish", resolve).on("error", reject));
  await Promise.all([handler(event, Object.assign(output, { setContentType() {} }), context), ended]);
  return Buffer.concat(chunks);
}

const [file = "", name = "", moduleName = ""] = process.argv.splice(2);
const handler = await load(file, name, moduleName).catch(async (error: unknown) => {
  await report("init", error);
  process.exit(1);
});
const call = STREAMING in handler ? streamed : buffered;
const facts = readFunctionFacts();
let route = "init";
const crash = (error: unknown): Promise<never> => report(route, error).then(() => process.exit(1));
process.on("uncaughtException", crash);
process.on("unhandledRejection", (reason) => crash(namedError("Runtime.UnhandledPromiseRejection", String(reason))));
for (;;) {
  const { headers, body } = await request("GET", "invocation/next");
  const invocation = new Invocation(headers, console.error);
  route = `invocation/${invocation.requestId}`;
  const event: unknown = JSON.parse(Buffer.from(body).toString());
  await runAs(invocation, () => call(handler, event, new LambdaContext(invocation, facts))).then(
    (reply) => request("POST", `${route}/response`, reply),
    (error: unknown) => report(route, error),
  );
}
