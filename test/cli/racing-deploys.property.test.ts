// Two deploys of one function, whose calls reach Lambda in any order.

import { expect, setDefaultTimeout, test } from "bun:test";
import fc from "fast-check";
import { planDeploy } from "../../src/tools/deploy/plan.js";
import { mockAws } from "../support/aws.js";
import { project, putFunction, QUICK, ROLE } from "../support/deploy.js";
import { folder, HANG_MS, property } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const ENTRIES = ["one", "two"].map(
  (name) => `${folder({ "index.ts": `export const handler = () => "${name}";` })}/index.ts`,
);
const OLD = {
  Runtime: "python3.13",
  Handler: "app.main",
  CodeSha256: "old",
  MemorySize: 128,
  Environment: { Variables: { OLD: "1" } },
};

const wishes = fc.record({
  entry: fc.constantFrom(...ENTRIES),
  memory: fc.constantFrom(undefined, 256, 512),
  env: fc.constantFrom({}, { TABLE: "a" }, { TABLE: "b" }),
  unsetEnv: fc.constantFrom([], ["OLD"]),
  alias: fc.constantFrom(undefined, undefined, "live"),
  /** Lambda refuses this one's code. */
  isRefused: fc.constantFrom(false, false, false, true),
});

/** Holds each deploy's call until all that are still running have one, and then lets one through. */
function referee(aws, turns) {
  const [waiting, running] = [new Map(), new Set([0, 1])];
  let turn = 0;
  const next = () => {
    if (waiting.size === 0 || waiting.size < running.size) return;
    const wanted = turns[turn++ % turns.length];
    const who = waiting.has(wanted) ? wanted : 1 - wanted;
    waiting.get(who)();
    waiting.delete(who);
  };
  // The region in a call's signature tells whose it is.
  const whose = (request) => Number(/\/region-(\d)\//.exec(request.headers.get("authorization"))[1]);
  const refused = new Set();
  aws.intercept = async (route, _, request) => {
    await new Promise((resolve) => waiting.set(whose(request), resolve) && next());
    return route === "PUT code" && refused.has(whose(request)) && [400, "InvalidParameterValueException", "No"];
  };
  return { refused, leave: (who) => running.delete(who) && next() };
}

async function deploy(who, { entry, ...wish }) {
  const build = { entry, target: "node", outdir: folder(), zip: true, pack: true };
  const wanted = {
    ...wish,
    build,
    subject: "function",
    name: "orders",
    region: `region-${who}`,
    role: ROLE,
    defaults: {},
  };
  const plan = await planDeploy(wanted, false, { step() {}, warn() {} });
  const sha256 = Bun.SHA256.hash(plan.found.built.archives["function.zip"], "base64");
  return { sha256, ...(await plan.run().catch(({ message }) => ({ message }))) };
}

const has = (it, { memory, env, unsetEnv }, sha256) =>
  Bun.deepMatch(
    {
      Runtime: "nodejs24.x",
      Handler: "index.handler",
      CodeSha256: sha256,
      MemorySize: memory ?? it.MemorySize,
      Environment: { Variables: env },
    },
    it,
  ) && unsetEnv.every((name) => !(name in it.Environment.Variables));

test("the function ends as one of them wanted or as it was, and what each said is true", async () => {
  await using aws = Object.assign(mockAws(), { isQuick: true });
  using _env = {
    [Symbol.dispose]: () => Object.keys(aws.env).map((name) => name.endsWith("DISABLED") || delete process.env[name]),
  };
  Object.assign(process.env, aws.env);
  const turns = fc.array(fc.constantFrom(0, 1), { minLength: 30, maxLength: 30 });
  await fc.assert(
    fc.asyncProperty(fc.tuple(wishes, wishes), turns, async (both, order) => {
      putFunction(aws, { ...structuredClone(OLD), RevisionId: "first", Tags: { "made-by": "bunstrap deploy" } });
      Object.assign(aws, { versions: {}, aliases: {} });
      const { refused, leave } = referee(aws, order);
      const history = [structuredClone(aws.functions.orders)];
      aws.interceptAnswer = () => void history.push(structuredClone(aws.functions.orders));
      const results = await Promise.all(
        both.map(async (wish, who) => {
          if (wish.isRefused) refused.add(who);
          const result = await deploy(who, wish).finally(() => leave(who));
          return { ...result, wish, last: history.at(-1) };
        }),
      );

      const end = aws.functions.orders;
      const isAsWanted = results.some(({ wish, sha256 }) => has(end, wish, sha256));
      const isWhole = (it) => (it.CodeSha256 === "old") === (it.Runtime === OLD.Runtime);
      if (refused.size === 0) expect(isAsWanted).toBeTrue();
      // Only a deploy that is both overtaken and refused can leave the function half changed, and then it says so.
      else if (!isAsWanted && !Bun.deepMatch(OLD, end))
        expect(results.map((it) => it.message).join()).toMatch(/Someone else|has the new code/);
      expect(aws.versions.orders?.every(isWhole) ?? true).toBeTrue();
      for (const { message, wish, sha256, version, last } of results) {
        if (!message) expect(history.some((it) => has(it, wish, sha256))).toBeTrue();
        if (!message && wish.alias) expect(has(aws.versions.orders[version - 1], wish, sha256)).toBeTrue();
        if (message?.includes("still serves its earlier code"))
          expect([last.CodeSha256 === sha256, isWhole(last)]).toEqual([false, true]);
        if (message?.includes("has the new code")) expect(history.map((it) => it.CodeSha256)).toContain(sha256);
      }
    }),
    property(25),
  );
});

test("a deploy that has sent nothing undoes nothing of one that was quicker", async () => {
  await using aws = mockAws();
  putFunction(aws, structuredClone(OLD));
  const flags = [...QUICK, "--env=TABLE=orders"];
  let winner;
  aws.intercept = async (route) => {
    if (route !== "GET url" || winner) return;
    winner = project(aws).deploy(flags);
    await winner;
  };
  const loser = await project(aws).deploy(flags);
  expect([(await winner).code, loser.code, loser.writes.filter((it) => it !== "TagResource")]).toEqual([0, 0, []]);
  expect(aws.functions.orders).toMatchObject({
    Runtime: "nodejs24.x",
    Environment: { Variables: { TABLE: "orders" } },
  });
});
