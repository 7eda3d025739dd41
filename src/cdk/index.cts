// bunstrap/cdk. CDK apps run on Node, so this is CommonJS, and builds by running the command line.

import childProcess = require("node:child_process");
import path = require("node:path");
import cdk = require("aws-cdk-lib");
import lambda = require("aws-cdk-lib/aws-lambda");
import pinned = require("../tools/cli/pinned-bun.cjs");

import type { Construct } from "constructs";

export interface BunstrapFunctionProps extends lambda.FunctionOptions {
  /** The module that exports the handler, absolute or relative to the working directory. */
  readonly entry: string;
  /** The export to serve. Default: `handler`, else the default export. */
  readonly handler?: string;
  readonly transport?: "fetch" | "socket";
  /** Streams a fetch handler's responses. */
  readonly stream?: boolean;
  /** Files, folders and globs to ship beside the code. */
  readonly include?: readonly string[];
  /** Packages to ship as files, with the target's binaries. */
  readonly external?: readonly string[];
  /** Page packing. Default: true. */
  readonly pack?: boolean;
}

/** A Lambda function that is compiled, for its `architecture`, when the stack is synthesized. */
export class BunstrapFunction extends lambda.Function {
  constructor(scope: Construct, id: string, props: BunstrapFunctionProps) {
    const { architecture = lambda.Architecture.X86_64 } = props;
    const code = compiledCode(path.resolve(props.entry), buildFlags(props, architecture));
    super(scope, id, { ...props, architecture, code, runtime: lambda.Runtime.PROVIDED_AL2023, handler: "bootstrap" });
  }
}

function buildFlags(props: BunstrapFunctionProps, architecture: lambda.Architecture): string[] {
  const { handler, transport, stream, include = [], external = [], pack } = props;
  const values = Object.entries({ handler, transport, include, external });
  const switches = Object.entries({ stream, pack }).filter(([, on]) => on !== undefined);
  return [
    `--target=bun-linux-${architecture.name === "arm64" ? "arm64" : "x64"}`,
    ...values.flatMap(([name, value]) => [value ?? []].flat().map((item) => `--${name}=${item}`)),
    ...switches.map(([name, on]) => `--${on ? "" : "no-"}${name}`),
  ];
}

function compiledCode(entry: string, flags: readonly string[]): lambda.Code {
  const tryBundle = (outdir: string): boolean => {
    const [bun, ...cli] = pinned.cliCommand();
    const args = [...cli, "build", entry, ...flags, "--no-zip", `--outdir=${outdir}`];
    const { status, stderr, error } = childProcess.spawnSync(bun, args, { encoding: "utf8" });
    if (status !== 0) throw new Error(`bunstrap could not build ${entry}\n${error?.message ?? stderr}`);
    process.stderr.write(stderr);
    return true;
  };
  // As bundling, the build is skipped for stacks that the CDK command does not touch.
  return lambda.Code.fromAsset(path.dirname(entry), {
    assetHashType: cdk.AssetHashType.OUTPUT,
    bundling: {
      local: { tryBundle },
      // Docker never runs. CDK demands an image, and tells builds apart by their command.
      image: cdk.DockerImage.fromRegistry("scratch"),
      command: [entry, ...flags],
      outputType: cdk.BundlingOutput.NOT_ARCHIVED,
    },
  });
}
