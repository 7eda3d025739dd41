// The peer: Node.js 24 with AWS's own Runtime API client. Both come from npm, on first use.

import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { $ } from "bun";
import { PACKAGE_ROOT } from "../src/tools/package-root.js";

const HOME = join(PACKAGE_ROOT, ".cache/peer");
const NODE_PACKAGE = `node-linux-${process.arch}`;
const NODE = join(HOME, "node_modules", NODE_PACKAGE);
const CLIENT = join(HOME, "node_modules/aws-lambda-ric");
/** The client has a C++ part, which it builds from source. */
const TOOLS = ["npm", "cmake", "make", "g++", "autoconf", "automake", "libtoolize"];

/** The command that serves `index.handler`. */
export async function peerCommand(): Promise<string[]> {
  if (!existsSync(join(CLIENT, "rapid-client.node"))) await install();
  return [join(NODE, "bin/node"), join(CLIENT, "index.mjs"), "index.handler"];
}

async function install(): Promise<void> {
  const missing = TOOLS.filter((tool) => !Bun.which(tool));
  if (missing.length > 0) throw new Error(`Install ${missing.join(", ")}: AWS's client is built with them`);
  console.error("Installing Node.js 24 and AWS's client into .cache, which takes a few minutes, once…");
  mkdirSync(HOME, { recursive: true });
  const dependencies = { [NODE_PACKAGE]: "24", "aws-lambda-ric": "4.0.2" };
  writeFileSync(join(HOME, "package.json"), JSON.stringify({ dependencies }));
  await $`npm install --ignore-scripts`.cwd(HOME).quiet();
  // The addon must be built by this Node, against its own headers.
  const PATH = [join(NODE, "bin"), join(HOME, "node_modules/.bin"), process.env.PATH].join(delimiter);
  const env = { ...process.env, PATH, npm_config_nodedir: NODE };
  for (const step of ["preinstall", "postinstall"]) await $`npm run ${step}`.cwd(CLIENT).env(env).quiet();
}
