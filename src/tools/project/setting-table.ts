// Each setting, declared once: its values in package.json, its flag, and the help for that.

import { PACKAGINGS, TARGETS, TRANSPORTS } from "../build/options.js";

export const DEFAULT_TIMEOUT_S = 30;
export const DEFAULT_MEMORY_MB = 512;
export const DEFAULT_PORT = 9000;

export interface Setting {
  /** Plain JSON Schema, as TypeBox's builders would add a tenth of a second to every command. */
  readonly schema: { readonly type?: string; readonly enum?: readonly unknown[] };
  /** What its flag takes, such as `<path>`. A switch takes nothing. */
  readonly value?: string;
  readonly help?: string;
  /** The help for `--no-…`. */
  readonly helpOff?: string;
  /** Where the schema's own words would not help. */
  readonly problem?: string | undefined;
}

const Text = { type: "string", minLength: 1 } as const;
const Texts = { type: "array", items: Text } as const;
const Table = { type: "object", additionalProperties: { type: "string" } } as const;
const Switch = { type: "boolean" } as const;

const setting = <const Schema>(
  schema: Schema,
  value: string,
  help: string,
  problem?: string,
): Omit<Setting, "schema"> & { schema: Schema } => ({ schema, value, help, problem });

/** What code runs. */
export const PROGRAM = {
  handler: setting(Text, "<name>", "the export to serve (default: handler, else the default export)"),
  transport: setting({ enum: TRANSPORTS }, "<name>", "how to reach the Runtime API (default: fetch)"),
  server: { schema: Switch, help: "the entry starts an HTTP server, in place of exporting a handler" },
  stream: { schema: Switch, help: "stream a fetch handler's responses", helpOff: "buffer them" },
  include: setting(Texts, "<path>", "ship a file, folder or glob beside the code. FROM=TO says where"),
  external: setting(Texts, "<package>", "keep a package out of the bundle, or '*' for all"),
  bundle: setting(Texts, "<package>", "bundle a package that the build would keep out, or '*' for all"),
  fromLayer: setting(Texts, "<package>", "leave a package to a layer's nodejs/node_modules"),
  define: setting(Table, "<NAME=CODE>", "replace a name with a constant"),
  loader: setting(Table, "<.EXT=LOADER>", "how to import a kind of file, as in .sql=text"),
  plugin: setting(Texts, "<file>", "a module whose default export is a Bun or esbuild plugin"),
  tsconfig: setting(Text, "<file>", "the tsconfig.json for all files (default: the nearest to each)"),
  native: { schema: Switch, help: "compile to machine code, by Bun's experimental compiler" },
  bun: setting(Text, "<version>", `the Bun that compiles and runs the function (default: ${Bun.version})`),
};

/** What Lambda gets. */
export const PACKAGE = {
  target: setting({ enum: TARGETS }, "<name>", "what will run it (default: bun-linux-x64)"),
  package: setting(
    { enum: PACKAGINGS },
    "<kind>",
    "where Bun goes: in the zip, a layer, a runtime of your account's, or an image (default: single)",
  ),
  base: setting(
    Text,
    "<image>",
    "the image to build on: a registry reference, or oci:FOLDER (default: AWS's provided:al2023)",
  ),
  outdir: setting(Text, "<folder>", "where the files go (default: dist)"),
  layer: { schema: Switch, help: "the runtime as a layer, with no function in it" },
  pack: { schema: Switch, helpOff: "leave the executable's pages where Bun put them" },
};

/** Where the function is on AWS. */
export const ACCOUNT = {
  name: setting(
    { type: "string", pattern: "^[\\w-]{1,64}$" },
    "<name>",
    "the function's name (default: from the package's)",
    "must have 1 to 64 letters, digits, dashes and underscores",
  ),
  region: setting(Text, "<name>", "the AWS region (default: that of your AWS profile)"),
};

/** How it is configured, locally or on Lambda. */
export const FUNCTION = {
  timeout: setting(
    { type: "number", exclusiveMinimum: 0, maximum: 86_400 },
    "<seconds>",
    `the time limit of an invocation (default: ${DEFAULT_TIMEOUT_S})`,
    "must be a number of seconds, above 0",
  ),
  memory: setting(
    { type: "integer", minimum: 128 },
    "<MB>",
    `the memory size (default: ${DEFAULT_MEMORY_MB})`,
    "must be a whole number of megabytes, from 128 up",
  ),
  env: setting(Table, "<NAME=value>", "set an environment variable"),
  envFile: setting(Text, "<path>", "set the variables of a file of NAME=value lines"),
};

export const DEPLOY = {
  role: setting(Text, "<arn>", "the execution role, by ARN or name (default: a new one that may write logs)"),
  url: {
    ...setting(
      { enum: [true, false, "iam", "public"] },
      "[auth]",
      "give it a Function URL (default auth: iam)",
      "must be iam or public",
    ),
    helpOff: "remove its Function URL",
  },
  alias: setting(
    { type: "string", pattern: "^(?!\\d+$)[\\w-]{1,128}$" },
    "<name>",
    "publish a version, and move this alias to it",
    "must have letters, digits, dashes and underscores, and not only digits",
  ),
  bucket: setting(Text, "<name>", "upload through this S3 bucket (default: bunstrap's own, where one is needed)"),
  snapStart: { schema: Switch, help: "turn SnapStart on, and publish a version. Images only", helpOff: "turn it off" },
};

export const DEV = {
  port: setting(
    { type: "integer", minimum: 0, maximum: 65_534 },
    "<number>",
    `for the Invoke API and the page; the Function URL takes the next (default: ${DEFAULT_PORT})`,
  ),
  mode: setting({ enum: ["browser", "terminal"] }, "<name>", "where you send events from (default: browser)"),
};

export const SETTINGS = {
  entry: setting(Text, "[entry]", "the module that exports the handler (default: src/index.ts or index.ts)"),
  ...PROGRAM,
  ...PACKAGE,
  zip: { schema: Switch, helpOff: "write no zip" },
  ...ACCOUNT,
  ...FUNCTION,
  ...DEPLOY,
  ...DEV,
  command: setting(Text, "<line>", "run this shell command as the runtime, in place of an entry"),
};

export function keysOf<T extends object>(group: T): (keyof T)[] {
  return Object.keys(group) as (keyof T)[];
}
