import { expect, setDefaultTimeout, test } from "bun:test";
import { dirname } from "node:path";
import { gunzipSync } from "node:zlib";
import { parseEnvFile } from "../../src/tools/project/env-file.js";
import { FIXTURE, startDev } from "../support/dev.js";
import { executable } from "../support/lambda.js";
import { CLI, cli, dummyAws, folder, HANG_MS, ROOT } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const invoke = (args, options) => cli(["invoke", FIXTURE, ...args], { cwd: folder(), ...options });
const data = (event) => `--data=${JSON.stringify(event)}`;
const utf16 = (text) => Buffer.from(text, "utf16le");

const SAVED_AS = {
  "UTF-8": (text) => text,
  "UTF-8 with a mark, and CRLF": (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
  "UTF-16 from PowerShell": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16 big-endian, unmarked": (text) => utf16(text).swap16(),
};

test.each(["new", "dev", "invoke", "build", "deploy"])("%s --help has an example", async (name) => {
  expect(await cli([name, "--help"])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`Example:\n  bunstrap ${name}`),
  });
});

test("the result alone goes to stdout, and the logs, as plain text, to stderr", async () => {
  const { stdout, stderr, code } = await invoke([data({ do: "log", text: "a\x1b[2Jb\x07" })]);
  expect([stdout, code]).toEqual(["null", 0]);
  expect(stderr).toMatch(/^START .*\n.*\tINFO\tab\\x07\nEND .*\nREPORT .*\tDuration: \d.*Init Duration.*\n$/);
});

test("a binary result keeps its bytes", async () => {
  const child = Bun.spawn([...CLI, "invoke", "examples/gzip", data({ name: "Ada" })], { cwd: ROOT, stderr: "ignore" });
  expect(JSON.parse(gunzipSync(await child.stdout.bytes()))).toEqual({ status: 200, message: "Welcome, Ada!" });
});

test.each([
  ["fail", "RangeError"],
  ["crash", "Runtime.ExitError"],
  ["hang", "Sandbox.Timedout"],
  ["large", "Function.ResponseSizeTooLarge"],
])("a function that does %s exits with 1", async (action, errorType) => {
  const { stdout, code } = await invoke([data({ do: action }), ...(action === "hang" ? ["--timeout=0.2"] : [])]);
  expect([JSON.parse(stdout).errorType, code]).toEqual([errorType, 1]);
});

test("a stream that breaks keeps what it sent, and exits with 1", async () => {
  expect(await invoke([data({ do: "stream", fails: true })])).toMatchObject({
    stdout: "first ",
    stderr: expect.stringContaining("broke off: RangeError: mid-stream"),
    code: 1,
  });
});

test.each(Object.keys(SAVED_AS))("events and variables saved as %s read the same", async (form) => {
  const event = SAVED_AS[form]('{\n  "do": "env",\n  "names": ["A", "B", "é"]\n}\n');
  const cwd = folder({ "event.json": event, ".env.test": SAVED_AS[form]('# c\nexport A=Zoë\nB="x\ny"\n') });
  for (const [args, stdin] of [[["--file=event.json"]], [[], event]]) {
    expect((await invoke(["--env-file=.env.test", ...args], { cwd, stdin })).stdout).toBe('["Zoë","x\\ny",null]');
  }
});

test("a flag beats the file, which beats the settings, which beat the shell", async () => {
  const bunstrap = { env: { A: "settings", B: "settings", C: "settings" }, envFile: "local.env" };
  const cwd = folder({
    "package.json": JSON.stringify({ bunstrap }),
    "local.env": "A=file\nB=file",
  });
  const env = { C: "shell", D: "shell", AWS_LAMBDA_FUNCTION_NAME: "shell" };
  const names = ["A", "B", "C", "D", "AWS_LAMBDA_FUNCTION_NAME"];
  const { stdout } = await invoke([data({ do: "env", names }), "--env=A=flag=1"], { cwd, env });
  expect(JSON.parse(stdout)).toEqual(["flag=1", "file", "settings", "shell", "function"]);
});

test("an env file's values are taken as they are written", () => {
  const text = `A = b c  # note\nB=\nC=x#y\nD='\\n $HOME' # n\nE="\\"\\n\\d"\n\n  export F=it's\nG= # none\nA2=1`;
  expect(parseEnvFile(text, "f")).toEqual({
    A: "b c",
    B: "",
    C: "x#y",
    D: "\\n $HOME",
    E: '"\n\\d',
    F: "it's",
    G: "",
    A2: "1",
  });
});

test.each([
  [["--data={name:1}"], {}, "--data:1:2 is not valid JSON"],
  [["--file=e"], { e: '{\r\n"a": 1,\r\n}' }, "e:3:1 is not valid JSON"],
  [["--file=e"], { e: Buffer.from('{\n"a":"é"}', "latin1") }, "e:2 is not valid UTF-8. Save it as UTF-8"],
  [["--file=e"], { e: `"${"x".repeat(6_291_455)}"` }, "at most 6291456"],
  [["--file=absent"], {}, "no such file"],
  [["--example=kafka"], {}, "Choose one of: apigw-rest"],
  [["--data={}", "--example=sqs"], {}, "cannot be used with"],
  [["--timeout=soon"], {}, "--timeout must be a number of seconds"],
  [["--env=hunter2"], {}, "--env takes NAME=value"],
  [["--env-file=v"], { v: "A=1\n\nhunter2" }, "v:3 is not NAME=value"],
  [["--env-file=v"], { v: 'A=1\nB="hunter2' }, "v:2 opens a quote for B"],
  [["--env-file=v"], { v: 'B="a"hunter2' }, "v:1 has text after the closing quote of B"],
])("bad input is named, and no value is shown: %j (%#)", async (args, files, message) => {
  const { code, stdout, stderr } = await invoke(args, { cwd: folder(files) });
  expect([code, stdout, stderr]).toEqual([1, "", expect.stringContaining(message)]);
  expect(stderr.trim().split("\n").length).toBeLessThanOrEqual(2);
  expect(stderr).not.toContain("hunter2");
});

test.each(["apigw-rest", "apigw-http", "function-url", "alb"])("a fetch app serves the example %s", async (name) => {
  const { stdout } = await cli(["invoke", "examples/http", `--example=${name}`]);
  expect(JSON.parse(stdout)).toMatchObject({ statusCode: 200, body: "<h1>Hello from Lambda</h1>" });
});

test("a consumer takes the example sqs", async () => {
  expect((await cli(["invoke", "examples/queue-consumer", "--example=sqs"])).stderr).toContain("has 14 characters");
});

test("--remote calls the Invoke API, and prints the log's tail", async () => {
  await using dev = await startDev();
  const remote = (name, event) =>
    cli(["invoke", `--remote=${name}`, data(event)], { cwd: folder(), env: dummyAws(dev.url) });
  expect(await remote("function", { a: 1 })).toEqual({
    code: 0,
    stdout: '{"a":1}',
    stderr: expect.stringContaining("REPORT"),
  });
  expect(await remote("function", { do: "fail" })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("RangeError"),
  });
  expect(await remote("other", {})).toMatchObject({ code: 1, stderr: expect.stringContaining("Check its name") });
});

test.each([
  [[], {}, "eu-north-1"],
  [[], { AWS_REGION: "eu-west-1" }, "eu-west-1"],
  [["--region=eu-west-3"], { AWS_REGION: "eu-west-1" }, "eu-west-3"],
])("the region is the one that deploy would use: %j %j", async (args, shell, region) => {
  const cwd = folder({ config: "[profile work]\nregion = eu-north-1" });
  const env = { AWS_CONFIG_FILE: `${cwd}/config`, AWS_PROFILE: "work", ...shell };
  const { stdout } = await invoke([data({ do: "env", names: ["AWS_REGION", "AWS_DEFAULT_REGION"] }), ...args], { env });
  expect(JSON.parse(stdout)).toEqual([region, region]);
});

test("--command runs an executable in its own folder, and the layer in the project", async () => {
  const cwd = folder({ "index.ts": "export const handler = () => process.cwd();" });
  const hosted = async (...args) => JSON.parse((await cli(["invoke", "--data={}", ...args], { cwd })).stdout);
  const compiled = await executable(`${cwd}/index.ts`, { package: "shared" });
  expect(await hosted(`--command=${compiled}`)).toBe(dirname(compiled));
  expect(await hosted(`--command=${await executable(null)}`, "--handler=index.handler")).toBe(cwd);
});

test("--command reports the memory of the runtime, not of its shell", async () => {
  const command = `--command=true && ${await executable("examples/hello/index.ts")}; exit`;
  const { stderr } = await cli(["invoke", command, data({ name: "Ada" })], { cwd: folder() });
  expect(Number(/Max Memory Used: (\d+)/.exec(stderr)[1])).toBeGreaterThan(15);
});
