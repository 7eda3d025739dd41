import { cpSync, rmSync } from "node:fs";
import { Sandbox } from "bunstrap/testing";
import { cli, folder, must } from "./tools.js";

/** The files of a package. Its `index.js` is `main`. */
export const pkg = (name, main, manifest = {}, files = {}, at = `node_modules/${name}`) =>
  Object.fromEntries(
    Object.entries({
      "package.json": JSON.stringify({ name, version: "1.0.0", ...manifest }),
      "index.js": main,
      ...files,
    }).map(([file, text]) => [`${at}/${file}`, text]),
  );

async function succeeding(args, cwd, env) {
  const result = await cli(args, { cwd, env });
  if (result.code !== 0) throw new Error(result.stderr);
  return result;
}

/** Builds a project, deletes it, and starts the result elsewhere. */
export async function deployed(project, args = [], { env, buildEnv, ...options } = {}) {
  const [cwd, task] = [typeof project === "string" ? project : folder(project), folder()];
  const { stderr } = await succeeding(["build", "--no-zip", "--package=shared", ...args], cwd, buildEnv);
  cpSync(`${cwd}/dist`, task, { recursive: true });
  rmSync(cwd, { recursive: true });
  const lambda = await Sandbox.start({
    command: `${task}/bootstrap`,
    env,
    timeoutMs: 60_000,
    initTimeoutMs: 60_000,
    ...options,
  });
  return Object.assign(lambda, { said: stderr, task });
}

/** What such a function answers, and what its build said. */
export async function resultOf(project, args, options) {
  await using lambda = await deployed(project, args, options);
  return { result: (await lambda.invoke()).json(), said: lambda.said, task: lambda.task, logs: lambda.logs };
}

const built =
  (...flags) =>
  async (cwd, args) =>
    (await resultOf(cwd, [...flags, ...args])).result;

/** The ways in which a project can be run. */
export const WAYS = {
  built: built(),
  "built on Bun 1.4.2": built("--bun=1.4.2"),
  "built on Bun 1.5.0": built("--bun=1.5.0"),
  invoked: async (cwd, args) => JSON.parse((await succeeding(["invoke", ...args], cwd)).stdout),
  async "built for Node"(cwd, args) {
    const task = folder();
    await succeeding(["build", "--target=node", "--no-zip", `--outdir=${task}`, ...args], cwd);
    const call = 'import("./index.mjs").then((it) => it.handler({})).then((it) => console.log(JSON.stringify(it)))';
    return JSON.parse(await must(["node", "-e", call], { cwd: task }));
  },
};

export const answerOf = (project, way, args = []) =>
  WAYS[way](typeof project === "string" ? project : folder(project), args);
