const { FAULTY, outcomesOf, PATIENCE_MS, URLS } = require("./support/faults.cjs");
const clients = { http: require("node:http"), https: require("node:https") };

const call = (url) =>
  new Promise((resolve, reject) => {
    const request = clients[url.split(":")[0]].get(url, { timeout: PATIENCE_MS }, (reply) =>
      reply.on("error", reject).on("end", resolve).resume(),
    );
    request
      .on("error", reject)
      .on("timeout", () => request.destroy(Object.assign(new Error("Slow"), { code: "SLOW" })));
  });
const others = Object.fromEntries(["closed", "garbage", "cut-body"].map((name) => [name, `${FAULTY}/${name}`]));
exports.handler = () => outcomesOf({ ...URLS, ...others }, call);
