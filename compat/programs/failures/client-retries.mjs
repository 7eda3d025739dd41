import axios from "axios";
import axiosRetry from "axios-retry";
import got from "got";
import ky from "ky";
import nodeFetch from "node-fetch";
import OpenAI from "openai";
import retry from "p-retry";
import { outcomesOf, PATIENCE_MS as timeout, resetOnce, URLS } from "./support/faults.cjs";

const [overHttp, overFetch] = ["http", "fetch"].map((adapter) => axios.create({ adapter, timeout }));
for (const client of [overHttp, overFetch]) axiosRetry(client, { retries: 1 });

const CLIENTS = {
  axios: (url) => overHttp.get(url).then(({ data }) => data),
  "axios on fetch": (url) => overFetch.get(url).then(({ data }) => data),
  got: (url) => got(url, { timeout: { request: timeout }, retry: { limit: 1, backoffLimit: 1, noise: 0 } }).json(),
  ky: (url) => ky(url, { timeout, retry: { limit: 1, delay: () => 1 } }).json(),
  "node-fetch": (url) => nodeFetch(url, { signal: AbortSignal.timeout(timeout) }).then((reply) => reply.json()),
  openai: (baseURL) => new OpenAI({ baseURL, apiKey: "dummy", timeout, maxRetries: 1 }).get("/"),
  "p-retry": (url) =>
    retry(() => fetch(url, { signal: AbortSignal.timeout(timeout) }).then((reply) => reply.json()), {
      retries: 1,
      minTimeout: 1,
    }),
};

// Bun's own `code` stays on the error of a `fetch`, where Node has it only on the cause.
const describe = (error) => [
  error.constructor.name,
  error.name === "TypeError" ? error.cause.code : (error.code ?? null),
];
export const handler = () => outcomesOf(CLIENTS, (call) => outcomesOf({ ...URLS, once: resetOnce() }, call, describe));
