const { AsyncLocalStorage } = require("node:async_hooks");
const { EventEmitter } = require("node:events");
const http = require("node:http");
const { setTimeout: wait } = require("node:timers/promises");
const xray = require("aws-xray-sdk-core");
const { Sequelize } = require("sequelize");
const space = require("cls-hooked").createNamespace("request");

Sequelize.useCLS(space);
const db = new Sequelize(process.env.POSTGRES, { logging: false });
const storage = new AsyncLocalStorage();
const both = (work) => Promise.all([work("a", 5), work("b", 20)]);
const transactionId = async () => (await db.query("select txid_current() as id", { plain: true })).id;

async function afterEachWait(ms, read) {
  const waits = [
    () => wait(ms),
    () => fetch(process.env.MOCK).then((reply) => reply.text()),
    () => new Promise((done) => http.get(process.env.MOCK, (reply) => reply.resume().on("end", done))),
  ];
  const seen = [];
  for (const next of waits) seen.push(await next().then(read));
  return seen;
}

exports.handler = async () => ({
  storage: await both((user, ms) => storage.run(user, () => afterEachWait(ms, () => storage.getStore()))),
  cls: await both((user, ms) =>
    space.runPromise(() => space.set("user", user) && afterEachWait(ms, () => space.get("user"))),
  ),
  callbacks: await both(
    (user, ms) =>
      new Promise((done) => {
        const events = new EventEmitter();
        space.run(() => {
          space.set("user", user);
          events.on(
            "end",
            space.bind(() => space.run(() => done(space.get("user")))),
          );
        });
        setTimeout(() => events.emit("end"), ms);
      }),
  ),
  subsegments: await both((name, ms) =>
    xray.captureAsyncFunc(name, async (outer) => {
      await wait(ms);
      outer.close();
      return xray.getSegment().name;
    }),
  ),
  transactions: await both((_, ms) =>
    db.transaction(async () => (await transactionId()) === (await wait(ms).then(transactionId))),
  ),
});
