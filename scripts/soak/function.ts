// The function under load. It counts its runs, so that a lost or repeated event shows.

import { defineFunction, defineRawFunction } from "bunstrap";
import Type from "typebox";

let runs = 0;

export const counter = defineFunction({
  input: Type.Object({
    token: Type.Integer(),
    fails: Type.Optional(Type.Boolean()),
    sleepMs: Type.Optional(Type.Number()),
  }),
  async handle({ token, fails, sleepMs }, context) {
    const run = ++runs;
    if (sleepMs !== undefined) {
      await Bun.sleep(sleepMs);
      console.info(token);
    }
    const reply = { run, token, requestId: context.awsRequestId, traceId: context.xRayTraceId };
    if (fails) throw new Error(JSON.stringify(reply));
    return reply;
  },
});

/** On Managed Instances. It takes its worker down if asked to. */
export const mortal = defineFunction({
  input: Type.Object({ token: Type.Integer(), dies: Type.Boolean() }),
  async handle({ token, dies }) {
    await Bun.sleep(token % 7);
    if (dies) process.kill(process.pid, "SIGKILL");
    return { token, pid: process.pid };
  },
});

if (process.env.CRASHES) void Bun.sleep(20).then(() => Promise.reject(new Error("The connection was refused")));

/** On Managed Instances. It logs each run, with the time that was left. */
export const sick = defineFunction({
  input: Type.Object({ token: Type.Integer(), fault: Type.Optional(Type.String()) }),
  async handle({ token, fault }, context) {
    console.info(`ran ${token} with ${context.getRemainingTimeInMillis()}`);
    await Bun.sleep(token % 7);
    if (fault === "rejects") void Promise.reject(new Error("A metric could not be sent"));
    else if (fault) Bun.sleepSync(fault === "hangs" ? 600_000 : 600);
    return token;
  },
});

export const echo = defineFunction({ handle: (event) => event });

export const stream = defineRawFunction({
  async *handle(event) {
    const chunks = Number(new TextDecoder().decode(event)) / 65_536;
    for (let index = 0; index < chunks; index++) yield new Uint8Array(65_536).fill(index);
  },
});

export const caller = defineFunction({
  input: Type.Object({ id: Type.String() }),
  async init() {
    const { DynamoDBClient, GetItemCommand } = await import("@aws-sdk/client-dynamodb");
    const client = new DynamoDBClient({ endpoint: process.env.AWS_ENDPOINT_URL, maxAttempts: 1 });
    return (id: string) => client.send(new GetItemCommand({ TableName: "soak", Key: { id: { S: id } } }));
  },
  handle: async ({ id }, { app: getItem }) => (await getItem(id)).Item?.id?.S,
});
