import { FAULTY, outcomesOf, PATIENCE_MS, URLS } from "./support/faults.cjs";

const describe = ({ name, message, cause }) =>
  name === "TypeError" ? [name, message, cause.code, cause.syscall, cause.port] : name;
const call = (url) => fetch(url, { signal: AbortSignal.timeout(PATIENCE_MS) }).then((reply) => reply.json());
const others = Object.fromEntries(
  ["closed", "garbage", "loop", "cut-body", "reset-body"].map((name) => [name, `${FAULTY}/${name}`]),
);

export const handler = async () => ({
  ...(await outcomesOf(URLS, call, describe)),
  ...(await outcomesOf(others, call, ({ name, message, cause }) => [name, message, cause instanceof Error])),
  reason: await fetch(URLS.slow, { signal: AbortSignal.abort("mine") }).catch((reason) => reason),
  isResponse: await fetch(`${FAULTY}/ok`).then((reply) => [
    reply instanceof Response,
    reply.constructor === Response,
    reply.status,
  ]),
});
