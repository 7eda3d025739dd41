import { expect, setDefaultTimeout } from "bun:test";
import { existsSync, readFileSync } from "node:fs";
import { chromium } from "playwright-core";
import { FIXTURE, startDev } from "../support/dev.js";
import { folder, HANG_MS, serve, testWith, until } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const browserTest = testWith("chromium");

async function openPage(cwd = folder(), args = [FIXTURE]) {
  const dev = await startDev(args, cwd);
  const browser = await chromium.launch({
    executablePath: Bun.which("chromium"),
    args: ["--host-resolver-rules=MAP other.example 127.0.0.1"],
  });
  const page = await browser.newPage();
  const problems = [];
  page.on("pageerror", (error) => problems.push(error));
  await page.goto(dev.url);
  await page.getByText("Ready").waitFor();
  await page.locator("optgroup").first().waitFor({ state: "attached" });
  return {
    dev,
    page,
    async send(event) {
      const count = await page.locator("#history li").count();
      await page.getByRole("button", { name: "Event", exact: true }).click();
      await page.getByLabel("Event JSON").fill(JSON.stringify(event));
      await page.getByRole("button", { name: "Send" }).click();
      await page.locator("#history li").nth(count).waitFor();
      return page.locator("#response").innerText();
    },
    async [Symbol.asyncDispose]() {
      await browser.close();
      await dev[Symbol.asyncDispose]();
      expect(problems).toEqual([]);
    },
  };
}

browserTest("the page shows responses, errors, logs, timing and history", async () => {
  await using ui = await openPage();
  const { page, send, dev } = ui;
  expect(await send({ a: 1 })).toBe('{\n  "a": 1\n}');
  expect(await page.locator("#timing").innerText()).toMatch(/ms · local init \d+ ms/);
  expect(await send({ do: "reply", value: { statusCode: 404, body: '{"inner":[]}' } })).toMatch(
    /HTTP 404\s+{\n {2}"inner": \[]/,
  );
  expect(await send({ do: "fail" })).toStartWith("RangeError\n<b>no</b>");
  await send({ do: "log", text: "<img src=x onerror=alert(1)>" });
  expect(await page.locator("#logs").innerText()).toMatch(/START[\s\S]*<img src=x onerror=alert\(1\)>[\s\S]*REPORT/);
  expect(await page.locator("main img, main b").count()).toBe(0);

  await fetch(`${dev.functionUrl}/from-curl`);
  await page.getByText("GET /from-curl").waitFor();
  await page.reload();
  // It opens with the event of the response that it shows.
  await until(async () => (await page.getByLabel("Path").inputValue()) === "/from-curl");
  expect((await page.locator("#history button span:first-child").allInnerTexts()).join("")).toBe("✓✓✕✕✓");
  await page.locator("#history button").nth(4).click();
  expect(await page.getByLabel("Event JSON").inputValue()).toBe('{\n  "a": 1\n}');
});

browserTest("the picker switches between functions, and the form sends a request", async () => {
  const cwd = folder({
    "package.json": JSON.stringify({
      bunstrap: { functions: { api: { entry: "api.ts", url: true }, worker: { entry: "worker.ts" } } },
    }),
    "api.ts":
      "export default { fetch: async (r) => new Response([r.method, new URL(r.url).search, r.headers.get('x-a'), await r.text()].join()) };",
    "worker.ts": "export const handler = (event) => ({ got: event });",
    "test-events/worker.json": '{"job":1}',
  });
  await using ui = await openPage(cwd, []);
  const { page } = ui;
  const shows = (text) => until(async () => (await page.locator("#response").innerText()).includes(text));
  await page.getByLabel("Method").selectOption("PUT");
  await page.getByLabel("Path").fill("/a?b=1");
  await page.getByLabel("Headers").fill("not a header");
  await page.getByLabel("Body").fill("hi");
  await page.getByRole("button", { name: "Send" }).click();
  await page.getByText("Write each header").waitFor();
  await page.getByLabel("Headers").fill("x-a: 2");
  await page.getByRole("button", { name: "Send" }).click();
  await shows("PUT,?b=1,2,hi");

  await page.getByLabel("Function", { exact: true }).selectOption("worker");
  await until(async () => (await page.getByLabel("Event JSON").inputValue()).includes("job"));
  await page.getByRole("button", { name: "Send" }).click();
  await shows('"job": 1');
  expect(await page.locator("#history li").count()).toBe(1);
  await page.getByLabel("Function", { exact: true }).selectOption("api");
  await shows("PUT,?b=1,2,hi");
});

browserTest("HTML shows in a frame where its scripts do not run", async () => {
  await using ui = await openPage();
  const body = "<h1>Hi</h1><script>document.querySelector('h1').textContent = 'ran'</script>";
  await ui.send({ do: "reply", value: { statusCode: 200, headers: { "Content-Type": "text/html" }, body } });
  expect(await ui.page.locator("iframe").getAttribute("sandbox")).toBe("");
  expect(await ui.page.frameLocator("iframe").locator("h1").innerText()).toBe("Hi");
});

browserTest("events load, save and reset, and Close stops the server", async () => {
  const cwd = folder({ "test-events/first.json": '{"saved":true}' });
  await using ui = await openPage(cwd);
  const { page, dev } = ui;
  const editor = page.getByLabel("Event JSON");
  const holds = (text) => until(async () => (await editor.inputValue()).includes(text));
  const save = async (name) => {
    await page.getByLabel("Name to save").fill(name);
    await page.getByRole("button", { name: "Save" }).click();
  };
  await holds('{"saved":true}');
  await page.getByLabel("Load an event").selectOption("examples/sqs");
  await holds("aws:sqs");
  await editor.fill("{oops");
  expect(await page.locator("#hint .bad").innerText()).toContain("JSON");
  await page.getByRole("button", { name: "Reset" }).click();

  await save("../outside");
  await page.getByText("Name the event with").waitFor();
  await save("queue");
  await page.getByText("Saved as queue").waitFor();
  expect(readFileSync(`${cwd}/test-events/queue.json`, "utf8")).toContain("aws:sqs");
  expect(existsSync(`${cwd}/outside.json`)).toBeFalse();
  await Promise.all([page.waitForEvent("dialog").then((question) => question.dismiss()), save("first")]);
  expect(readFileSync(`${cwd}/test-events/first.json`, "utf8")).toBe('{"saved":true}');

  await page.getByRole("button", { name: "Close" }).click();
  expect(await dev.child.exited).toBe(0);
  await page.getByText("Stopped").waitFor();
});

browserTest("the page's link opens the Function URL, but another site's requests invoke nothing", async () => {
  await using ui = await openPage();
  const { page, dev } = ui;
  const [opened] = await Promise.all([page.waitForEvent("popup"), page.locator("#function-url").click()]);
  expect(await opened.locator("body").innerText()).toContain('"rawPath":"/"');

  await using other = serve(() => new Response("", { headers: { "content-type": "text/html" } }));
  const ran = `${folder()}/ran`;
  await page.goto(other.url.replace("127.0.0.1", "other.example"));
  const attack = async ([invokeUrl, functionUrl, body]) => {
    await fetch(invokeUrl, { method: "POST", mode: "no-cors", body }).catch(() => {});
    await new Promise((onerror) => Object.assign(new Image(), { onerror, src: `${functionUrl}/by-image` }));
  };
  await page.evaluate(attack, [dev.invokeUrl, dev.functionUrl, JSON.stringify({ do: "meet", mine: ran })]);
  await dev.invoke({ last: true });
  await page.goto(dev.url);
  await page.locator("#history").getByText('{"last":true}').waitFor();
  expect(await page.locator("#history").innerText()).not.toContain("by-image");
  expect(existsSync(ran)).toBeFalse();
});
