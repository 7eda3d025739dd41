// bunstrap/cdk. CDK apps run on Node, so this is CommonJS, and builds by running the command line.

import path = require("node:path");
import lambda = require("aws-cdk-lib/aws-lambda");
import assets = require("./assets.cjs");

import type { Construct } from "constructs";

export interface BunstrapFunctionProps extends lambda.FunctionOptions {
  /** The module that exports the handler, absolute or relative to the working directory. */
  readonly entry: string;
  /** The export to serve. Default: `handler`, else the default export. */
  readonly handler?: string;
  readonly transport?: "fetch" | "socket";
  /** The entry starts an HTTP server, in place of exporting a handler. */
  readonly server?: boolean;
  /** Streams a fetch handler's responses. */
  readonly stream?: boolean;
  /** Files, folders and globs to ship beside the code. */
  readonly include?: readonly string[];
  /** Packages to ship as files, with the target's binaries. */
  readonly external?: readonly string[];
  /** Packages to bundle that the build would ship as files. */
  readonly bundle?: readonly string[];
  /** Page packing. Default: true. */
  readonly pack?: boolean;
  /** One zip, a small zip on a layer that the stack shares, or a container image. Default: single. */
  readonly package?: "single" | "shared" | "image";
  /** For an image: a registry reference, or `oci:FOLDER`. Default: AWS's provided:al2023. */
  readonly base?: string;
  /** The exact version of Bun. Default: the pinned one. */
  readonly bun?: string;
}

/** A Lambda function that is compiled, for its `architecture`, when the stack is synthesized. */
export class BunstrapFunction extends lambda.Function {
  constructor(scope: Construct, id: string, props: BunstrapFunctionProps) {
    const {
      architecture = lambda.Architecture.X86_64,
      handler,
      transport,
      stream,
      include,
      external,
      pack,
      base,
      bun = assets.defaultBun(),
    } = props;
    const entry = path.resolve(props.entry);
    const runtimeFlags = toFlags({ target: `bun-linux-${architecture.name === "arm64" ? "arm64" : "x64"}`, bun, pack });
    const flags = [
      ...runtimeFlags,
      ...toFlags({ handler, transport, stream, include, external, bundle: props.bundle, server: props.server, base }),
    ];
    const isImage = props.package === "image";
    const code = isImage
      ? assets.imageCode(scope, `${id}Image`, entry, flags)
      : assets.folderCode(entry, [...flags, ...toFlags({ package: props.package })]);
    super(scope, id, {
      ...props,
      architecture,
      code,
      runtime: isImage ? lambda.Runtime.FROM_IMAGE : lambda.Runtime.PROVIDED_AL2023,
      handler: isImage ? lambda.Handler.FROM_IMAGE : "bootstrap",
    });
    // Last, as a later layer's bootstrap would win over it.
    if (props.package === "shared") this.addLayers(assets.sharedLayer(this, architecture, runtimeFlags));
  }
}

function toFlags(values: Record<string, string | boolean | readonly string[] | undefined>): string[] {
  return Object.entries(values).flatMap(([name, value]) =>
    typeof value === "boolean"
      ? `--${value ? "" : "no-"}${name}`
      : [value ?? []].flat().map((item) => `--${name}=${item}`),
  );
}
