import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { FakeRuntimeApi } from "bunstrap/testing";
import { FetchTransport } from "../../src/runtime/fetch-transport.js";
import { Loop } from "../../src/runtime/loop.js";
import { ALONE } from "../../src/runtime/role.js";
import { SocketTransport } from "../../src/runtime/socket-transport.js";
import { HANG_MS } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

describe.each([
  ["fetch", FetchTransport],
  ["socket", SocketTransport],
])("over %s", (_, transport) => {
  const loopOn = (api, handler) =>
    new Loop(
      { handler, errorStyle: "aws", contentType: "text/plain" },
      { address: api.address, transport, concurrency: 1, shared: false, role: ALONE, log: console.error },
    );

  test("nothing polls before start; pause cancels an idle poll; start resumes", async () => {
    await using api = await FakeRuntimeApi.start();
    let runs = 0;
    const loop = loopOn(api, () => String(++runs));
    await Bun.sleep(20);
    expect(api.requests).toEqual([]);

    loop.start();
    await api.polling();
    await loop.pause();
    const waiting = api.invoke();
    await Bun.sleep(50);
    expect(runs).toBe(0);

    loop.start();
    expect((await waiting).text()).toBe("1");
    await loop.shutdown();
  });

  test("shutdown lets a running invocation finish, and is final", async () => {
    await using api = await FakeRuntimeApi.start();
    const began = Promise.withResolvers();
    const loop = loopOn(api, () => {
      began.resolve();
      return Bun.sleep(50).then(() => "finished");
    });
    loop.start();
    let answer = "none";
    void api.invoke(
      {},
      {
        onAnswer: (outcome) => {
          answer = outcome.text();
        },
      },
    );
    await began.promise;
    await loop.shutdown();
    await loop.done;
    expect(answer).toBe("finished");
    expect(api.requests.map(({ route }) => route)).toEqual(["next", "response"]);
    expect(() => loop.start()).toThrow("shut down");
  });
});
