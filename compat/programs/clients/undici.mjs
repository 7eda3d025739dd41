import { Agent, fetch, Pool } from "undici";
const pool = new Pool(process.env.MOCK);
export const handler = async () => [
  (await (await pool.request({ path: "/a", method: "GET" })).body.json()).path,
  await fetch(`${process.env.MOCK}/slow`, { dispatcher: new Agent({ headersTimeout: 100 }) }).catch(
    ({ cause }) => cause.code,
  ),
];
