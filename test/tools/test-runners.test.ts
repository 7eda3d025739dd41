// `bunstrap` and `invoke` in the test runners that teams have, on Node.

import { expect, setDefaultTimeout } from "bun:test";
import { cpSync, symlinkSync } from "node:fs";
import { folder, HANG_MS, ROOT, run, testWith } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const CASES = `
  const greet = defineFunction({
    input: { type: "object", properties: { name: { type: "string", default: "Ada" } } },
    handle: ({ name }) => (console.info("Greeting"), { name }),
  });
  test("a definition", async () => {
    const call = invoke(greet, {});
    expect([await call, call.logs.length]).toEqual([{ name: "Ada" }, 1]);
    await expect(invoke(greet, { name: 1 })).rejects.toBeInstanceOf(ValidationError);
  });
  test("a handler", async () => expect(await invoke(async (event, { awsRequestId }) => [event, awsRequestId], 1, { requestId: "r" })).toEqual([1, "r"]));
  test("a failure", () => expect(invoke(async () => JSON.parse("{"), {})).rejects.toThrow("JSON"));
  test("an app", async () => {
    const app = { fetch: (request) => new Response(new URL(request.url).pathname) };
    expect((await invoke(app, { httpMethod: "GET", path: "/a" })).body).toBe("/a");
  });
  test("a stream", async () => {
    const streams = awslambda.streamifyResponse(async (_, stream) => stream.end("streamed"));
    expect(Buffer.from(await invoke(streams, {})).toString()).toBe("streamed");
  });`;

testWith("node").each([
  [
    "jest",
    ["jest/bin/jest.js"],
    'const { defineFunction, ValidationError } = require("bunstrap"), { invoke } = require("bunstrap/testing"); require("bunstrap/secrets");',
  ],
  [
    "vitest",
    ["vitest/vitest.mjs", "run", "--globals"],
    'import { defineFunction, ValidationError } from "bunstrap"; import { invoke } from "bunstrap/testing"; import "bunstrap/secrets";',
  ],
])("%s needs no set-up", async (_, [runner, ...args], imports) => {
  const cwd = folder({ "package.json": "{}", "a.test.js": imports + CASES });
  for (const name of ["package.json", "lib"])
    cpSync(`${ROOT}/${name}`, `${cwd}/node_modules/bunstrap/${name}`, { recursive: true });
  for (const name of ["typebox", "aws4fetch"])
    symlinkSync(`${ROOT}/node_modules/${name}`, `${cwd}/node_modules/${name}`);
  const { code, stdout, stderr } = await run(["node", `${ROOT}/node_modules/${runner}`, ...args], {
    cwd,
    env: { NO_COLOR: "1" },
  });
  expect([code, stdout + stderr]).toEqual([0, expect.stringMatching(/Tests:? +5 passed/)]);
});

testWith("node")(
  "it also works in a realm without the symbols of `using`, as Jest 29 makes them on Node 20",
  async () => {
    const script = `const module = { exports: {} };
    const context = require("vm").createContext({ process, Buffer, console, performance, setTimeout, clearTimeout, TextEncoder, TextDecoder, AbortController, crypto, URL, Headers });
    require("vm").runInContext("(function (module, exports, require) {" + require("fs").readFileSync("lib/node/all.cjs") + "\\n})", context)(module, module.exports, require);
    module.exports.invoke(async () => 7, {}).then(console.log);`;
    expect(await run(["node", "-e", script])).toMatchObject({ stdout: "7\n", stderr: "" });
  },
);
