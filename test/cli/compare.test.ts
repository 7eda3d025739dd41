import { expect, setDefaultTimeout, test } from "bun:test";
import { findingOf } from "../../src/tools/compare/findings.js";
import { differencesFromNode, readReply } from "../../src/tools/compare/replies.js";
import { differClearly } from "../../src/tools/compare/statistics.js";
import { cli, folder, HANG_MS, ROOT, spawnCli, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const withNode = testWith("node");
const compare = (files, ...flags) =>
  cli(["compare", "--rounds=2", "--package=image", ...flags], { cwd: folder(files) });

withNode("a definition is timed on both sides and says what ran [slow]", async () => {
  const { stdout, stderr, code } = await spawnCli(["compare", "--rounds=2", '--data={"name":"Ada"}'], {
    cwd: `${ROOT}/examples/hello`,
  });
  expect([code, stderr]).toEqual([0, expect.stringContaining("Your handler really runs")]);
  for (const row of ["Start", "First call", "Warm call", "CPU, first 100 calls", "Peak memory"])
    expect(stdout).toMatch(new RegExp(`^${row}( +[\\d.]+ (ms|MB) ±[\\d.]+){2} +too few rounds`, "m"));
  expect(stdout).toMatch(/Node [\d.]+: +one bundle\nbunstrap: +the executable[\s\S]*Every reply is the same/);
  expect(stdout).toMatch(/download, estimated +\d.* +\d{3} to \d{3} ms\nCold call on Lambda, estimated/);
});

withNode(
  "a difference is shown with its event and its place, and exits with 1. A time, an id and a toss are none",
  async () => {
    const { stdout, code } = await compare({
      "test-events/plain.json": "{}",
      "test-events/engine.json": '{"asks":true}',
      "index.cjs": `exports.handler = (event, context, callback) => callback(null, { statusCode: 200, headers: { date: Date() },
      body: JSON.stringify({ id: context.awsRequestId, toss: process.pid % 1000, bun: event.asks && typeof Bun }) });`,
    });
    expect(code).toBe(1);
    expect(stdout).toEndWith(
      'Differences from Node: 1.\n\ntest-events/engine.json\n  body.bun\n    Node:      "undefined"\n    bunstrap:  "object"\n',
    );
  },
);

withNode("Node is not timed on a bundle that gives other replies, and streams are compared whole [slow]", async () => {
  const { stdout, code } = await compare({
    "node_modules/greeting/package.json": '{"name":"greeting"}',
    "node_modules/greeting/text.txt": "hello",
    "node_modules/greeting/index.js": 'module.exports = require("fs").readFileSync(__dirname + "/text.txt", "utf8");',
    "index.ts": `import text from "greeting";
      export const handler = awslambda.streamifyResponse(async (_, stream) => awslambda.HttpResponseStream.from(stream, { statusCode: 201 }).end(text));`,
  });
  expect([code, stdout]).toEqual([0, expect.stringContaining("with the packages that cannot be bundled beside it")]);
});

withNode("calls that fail only later, and only on bunstrap, do not pass for speed [slow]", async () => {
  const source =
    'let calls = 0; export const handler = async () => { if (calls++ && globalThis.Bun) throw new Error("Stale"); };';
  const { stdout, code } = await compare({ "index.mjs": source });
  expect([code, stdout]).toEqual([1, expect.stringMatching(/Node: +none\n +bunstrap: +\d+, such as .*Stale/)]);
});

withNode("nor do later replies of 500, though another event fails on both sides [slow]", async () => {
  const { stdout, code } = await compare({
    "test-events/a.json": "{}",
    "test-events/b.json": '{"fails":true}',
    "index.mjs":
      "let calls = 0; export const handler = async ({ fails }) => ({ statusCode: fails || (calls++ && globalThis.Bun) ? 500 : 200 });",
  });
  expect([code, stdout]).toEqual([1, expect.stringMatching(/failures of test-events.a.json\n +Node: +none/)]);
});

test.each([
  ["x is not a function", "e.x is not a function. (In 'e.x()', 'e.x' is undefined)", 0],
  ["Failed: x is not a function", "Failed: x is not a function. (In 'x()', 'x' is undefined)", 0],
  ["Invalid URL", '"a" cannot be parsed as a URL.', 0],
  ["Shows Invalid URL on a typo. Total 100", "Shows Invalid URL on a typo. Total 0", 1],
  ["<p>Invalid time value</p><p>100</p>", "<p>Invalid Date</p><p>5</p>", 1],
])("of %j and %j, %d differences are more than wording", (node, ours, count) => {
  expect(findingOf("", [node, node], ours).differences).toHaveLength(count);
});

withNode("a crash that both sides have is no difference [slow]", async () => {
  const source = 'export const handler = () => new Promise(() => void Promise.reject(new Error("Stray")));';
  expect((await compare({ "index.mjs": source }, "--rounds=1")).code).toBe(0);
});

const whenRun = async (source, ...flags) =>
  compare({ "index.mjs": `export const handler = async () => { ${source} };` }, "--rounds=1", ...flags);

withNode("replies that are all failures give no comfort", async () => {
  const { stdout } = await whenRun('return { statusCode: 500, body: "no table" };');
  expect(stdout).toMatch(/500 "no table"[\s\S]*no path of success was compared/);
  expect(stdout).not.toContain("Every reply is the same");
});

withNode("nor does a path that only Node's first call could take [slow]", async () => {
  const source = `try { (await import("node:fs")).mkdirSync(process.env.ROW); } catch { return { statusCode: 409 }; }
    return { statusCode: 201, body: typeof Bun };`;
  const { stdout } = await whenRun(source, `--env=ROW=${folder()}/row`);
  expect(stdout).toContain('another reply at Node\'s first call, which was not compared: 201 "undefined"');
  expect(stdout).not.toContain("Every reply is the same");
});

withNode("a function that fails on bunstrap alone is not timed, and its log is shown [slow]", async () => {
  const { stdout, code } = await whenRun(
    'if (globalThis.Bun) console.error("The reason"); return { statusCode: globalThis.Bun ? 502 : 200 };',
  );
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(/^\nNothing was timed[\s\S]*bunstrap's log:\n.*The reason/),
  ]);
});

withNode("an engine's own words for an error are no difference [slow]", async () => {
  const { stdout, code } = await whenRun("return globalThis.absent.id;");
  expect([code, stdout]).toEqual([0, expect.stringMatching(/each engine words in its own way[\s\S]*is not an object/)]);
});

withNode("an event that fails on Node is warned of [slow]", async () => {
  const { stderr, code } = await compare(
    { "index.mjs": 'export const handler = async () => { throw new Error("No id"); };' },
    "--data={}",
  );
  expect([code, stderr]).toEqual([
    0,
    expect.stringContaining("fails on Node, so a failure is what is timed: Error: No id"),
  ]);
});

withNode.each([
  [[], /does not start on Node[\s\S]*Bun is not defined/],
  [["--node=absent"], /Found no Node.js at "absent"/],
  [[`--node=${process.execPath}`], /Found no Node.js/],
  [["--rounds=0"], /--rounds takes/],
  [["--server"], /cannot run a --server/],
  [["--remote"], /the function bunstrap-compare-\w+-node[\s\S]*Nothing was created.*--yes/],
])("%j is refused with the reason", async (flags, message) => {
  const { stderr, code } = await compare(
    { "index.ts": "const { version } = Bun; export const handler = async () => version;" },
    ...flags,
  );
  expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
});

test.each([
  [["at 10:01 on Node", "at 10:03 on Node"], "at 10:02 on Node", []],
  [["at 10:01 on Node", "at 10:03 on Node"], "at 10:02 on Bun", [""]],
  [
    [
      { a1: 1, n: 1 },
      { b2: 1, n: 1 },
    ],
    { c3: 1, n: 2 },
    ["n"],
  ],
  [["12.50 at 10:01", "12.50 at 10:03"], "NaN at 10:02", [""]],
  [["a1", "b2"], "", [""]],
  [[{ id: 1 }, { id: 2 }], { id: "3" }, ["id"]],
  [[{ id: 1 }, { id: 2 }], { id: 3, more: true }, ["more"]],
  [
    [
      [1, 5],
      [2, 5],
    ],
    [3],
    ["[1]"],
  ],
])("where Node gives %j, %j differs at %j", (nodes, ours, paths) => {
  expect(differencesFromNode(nodes, ours).map(({ path }) => path)).toEqual(paths);
});

test.each([
  [Uint8Array.of(255, 1), Uint8Array.of(254, 1)],
  ['{"id":9007199254740993}', '{"id":9007199254740992}'],
  ['{"body":"{}"}', '{"body":{}}'],
])("the replies %p and %p are told apart", (a, b) => {
  expect(readReply(Buffer.from(a))).not.toEqual(readReply(Buffer.from(b)));
});

test.each([
  [[10, 11, 10, 12, 10, 11, 10], [20, 21, 22, 20, 19, 21, 20], true],
  [[10, 11, 10], [20, 21, 22], false],
  [[10, 30, 10, 30, 15, 30, 10], [20, 35, 12, 32, 20, 31, 11], false],
  [[100, 100, 100, 100, 100, 100, 100], [102, 102, 102, 102, 102, 102, 102], false],
  [[10, 10, 10, 10, 10, 30, 30], [20, 20, 20, 20, 20, 20, 20], false],
])("%j and %j differ by more than noise: %p", (a, b, expected) => {
  expect([differClearly(a, b), differClearly(b, a)]).toEqual([expected, expected]);
});
