import { expect, setDefaultTimeout, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { SourceMap } from "node:module";
import { freePort } from "../../src/handlers/web/server/listeners.js";
import { startDev } from "../support/dev.js";
import { cli, folder, HANG_MS, until } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const source = (factor) => `import { defineFunction } from "bunstrap";

interface Input {
  readonly count: number;
}

export default defineFunction({
  handle({ count }: Input) {
    const result: number = count * ${factor};
    console.log(result);
    return result;
  },
});
`;
const LOG_LINE = 9;

/** As an editor does: it finds the line through the script's source map, and sets the breakpoint by the file's own path. */
async function attach(port, path) {
  const socket = await until(
    () =>
      new Promise((resolve) => {
        const it = Object.assign(new WebSocket(`ws://127.0.0.1:${port}/bunstrap`), {
          onopen: () => resolve(it),
          onerror: () => resolve(),
        });
      }),
  );
  const messages = [];
  socket.onmessage = ({ data }) => messages.push(JSON.parse(data));
  let count = 0;
  const send = async (method, params) => {
    const id = ++count;
    socket.send(JSON.stringify({ id, method, params }));
    return (await until(() => messages.find((message) => message.id === id))).result;
  };
  const take = async (method, wanted = () => true) => {
    const found = await until(() => messages.find((message) => message.method === method && wanted(message.params)));
    return messages.splice(messages.indexOf(found), 1)[0].params;
  };
  await send("Inspector.enable");
  await send("Debugger.enable");
  await send("Debugger.setBreakpointsActive", { active: true });
  return {
    send,
    take,
    isClosed: () => socket.readyState === WebSocket.CLOSED,
    async breakAt(line) {
      const { sourceMapURL } = await take("Debugger.scriptParsed", ({ url }) => url === path);
      const map = new SourceMap(JSON.parse(atob(sourceMapURL.split(",")[1])));
      const lineNumber = Array.from({ length: 20 }).findIndex(
        (_, generated) => map.findEntry(generated, 99).originalLine === line,
      );
      await send("Debugger.setBreakpointByUrl", { url: path, lineNumber });
    },
    /** Stays paused for longer than the function's timeout. */
    async readAtPause(expression) {
      const [{ callFrameId }] = (await take("Debugger.paused")).callFrames;
      await Bun.sleep(300);
      const { result } = await send("Debugger.evaluateOnCallFrame", { callFrameId, expression });
      socket.send(JSON.stringify({ id: 0, method: "Debugger.resume" }));
      return result.value;
    },
  };
}

test("invoke --inspect waits for a debugger, and stops at a breakpoint in the TypeScript", async () => {
  const [cwd, port] = [folder({ "index.ts": source(2) }), freePort()];
  const invoked = cli(["invoke", `--inspect=${port}`, "--timeout=0.1", '--data={"count":21}'], { cwd });
  const editor = await attach(port, `${cwd}/index.ts`);
  const { breakpointId } = await editor.send("Debugger.setBreakpointByUrl", { url: `${cwd}/index.ts`, lineNumber: 0 });
  await editor.send("Inspector.initialized");
  await editor.take("Debugger.paused");
  await editor.send("Debugger.removeBreakpoint", { breakpointId });
  await editor.breakAt(LOG_LINE);
  await editor.send("Debugger.resume");
  expect(await editor.readAtPause("result")).toBe(42);
  expect(await invoked).toMatchObject({
    code: 0,
    stdout: "42",
    stderr: expect.stringContaining(`ws://127.0.0.1:${port}/bunstrap`),
  });
});

test("dev --inspect keeps one process and its address, through overlapping calls and a reload [slow]", async () => {
  const [cwd, port] = [folder({ "index.ts": source(2) }), freePort()];
  await using dev = await startDev([`--inspect=${port}`, "--timeout=0.1"], cwd);
  for (const factor of [2, 3]) {
    const editor = await attach(port, `${cwd}/index.ts`);
    await editor.breakAt(LOG_LINE);
    const replies = Promise.all([1, 1].map((count) => dev.invoke({ count })));
    expect([await editor.readAtPause("result"), await editor.readAtPause("result"), ...(await replies)]).toEqual(
      Array(4).fill(factor),
    );
    writeFileSync(`${cwd}/index.ts`, source(factor + 1));
    await until(() => dev.log().split("Loaded in").length > factor);
    await until(() => editor.isClosed());
  }
});
