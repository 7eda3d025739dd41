// Sentry groups errors by the module and function of the frames that are the app's own.
import { createStackParser, exceptionFromError } from "@sentry/core";
import { nodeStackLineParser } from "@sentry/core/server";
import { z } from "zod";

const parser = createStackParser(nodeStackLineParser());
const order = z.object({ id: z.number() });

function parseOrder(event) {
  return order.parse(event);
}
function check() {
  throw new Error("No");
}
function price() {
  return check();
}
function bill() {
  return price();
}
async function charge() {
  await null;
  return bill();
}
async function checkOut() {
  await charge();
}

async function framesOf(work, count) {
  const error = await (async () => work({}))().catch((thrown) => thrown);
  const own = exceptionFromError(parser, error).stacktrace.frames.filter(({ in_app }) => in_app);
  return own
    .slice(-count)
    .map((frame) => `${frame.function.replace("async ", "")} ${frame.filename.split("/").at(-1)}`);
}

export const handler = async () => [
  await framesOf(parseOrder, 1),
  await framesOf(bill, 3),
  await framesOf(checkOut, 5),
];
