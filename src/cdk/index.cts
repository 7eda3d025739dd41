// bunstrap/cdk. CDK apps run on Node, so this is CommonJS, and builds by running the command line.

import path = require("node:path");
import lambda = require("aws-cdk-lib/aws-lambda");
import cdk = require("aws-cdk-lib");
import advice = require("../tools/advice.cjs");
import cli = require("../tools/cli/from-node.cjs");
import assets = require("./assets.cjs");
import nodejs = require("./nodejs-function.cjs");

import type { NodejsFunctionProps } from "aws-cdk-lib/aws-lambda-nodejs";
import type { Construct } from "constructs";

/** It takes the props of a NodejsFunction too. Its `runtime` is passed over, as Bun runs the code. */
export interface BunstrapFunctionProps extends Omit<NodejsFunctionProps, "code"> {
  /** The module that exports the handler. Default, as for NodejsFunction: `<this file>.<id>.ts`. */
  readonly entry?: string;
  /** The export to serve. Default: `handler`, else the default export. */
  readonly handler?: string;
  readonly transport?: "fetch" | "socket";
  /** The entry starts an HTTP server, in place of exporting a handler. */
  readonly server?: boolean;
  /** Streams a fetch handler's responses. */
  readonly stream?: boolean;
  /** Files, folders and globs to ship beside the code. */
  readonly include?: readonly string[];
  /** Packages to keep out of the bundle, with the target's binaries. */
  readonly external?: readonly string[];
  /** Packages to bundle that the build would keep out. */
  readonly bundle?: readonly string[];
  /** Packages that a layer holds. */
  readonly fromLayer?: readonly string[];
  /** From a name to the code that replaces it. */
  readonly define?: Readonly<Record<string, string>>;
  /** From an extension, such as `.sql`, to its loader. */
  readonly loader?: Readonly<Record<string, string>>;
  /** Modules whose default export is a Bun or esbuild plugin. */
  readonly plugin?: readonly string[];
  readonly tsconfig?: string;
  /** Compiles to machine code, by Bun's experimental compiler. */
  readonly native?: boolean;
  /** Page packing. Default: true. */
  readonly pack?: boolean;
  /** Where Bun goes. `runtime` needs `bunstrap deploy --runtime` first. Default: single. */
  readonly package?: "single" | "shared" | "runtime" | "image";
  /** For `package: "runtime"`. Default: the runtime that bunstrap publishes in the stack's account and region. */
  readonly runtimeArn?: string;
  /** For an image: a registry reference, or `oci:FOLDER`. Default: AWS's provided:al2023. */
  readonly base?: string;
  /** The exact version of Bun. Default: the pinned one. */
  readonly bun?: string;
}

const RUNTIMES = {
  single: lambda.Runtime.PROVIDED_AL2023,
  shared: lambda.Runtime.PROVIDED_AL2023,
  runtime: new lambda.Runtime("custom", lambda.RuntimeFamily.OTHER),
  image: lambda.Runtime.FROM_IMAGE,
};

/** A Lambda function that is compiled, for its `architecture`, when the stack is synthesized. */
export class BunstrapFunction extends lambda.Function {
  constructor(scope: Construct, id: string, props: BunstrapFunctionProps = {}) {
    const {
      architecture = lambda.Architecture.X86_64,
      package: packaging = "single",
      bun = cli.defaultBun(props.native),
      bundling = {},
    } = props;
    if ("code" in props && props.code)
      throw new Error(`${id}: BunstrapFunction builds its own code, and does not take \`code\`. Give it an \`entry\``);
    if ("durableConfig" in props && props.durableConfig && ["single", "shared"].includes(packaging))
      throw new Error(`${id}: Lambda runs no durable function on provided.al2023. Set \`package: "runtime"\``);
    nodejs.checkBundling(id, bundling);
    const target = cli.targetOf(architecture.name);
    const ofBun = { target, bun, pack: props.pack };
    const settings = { ...ofBun, ...codeSettings(props), package: packaging, snapStart: props.snapStart && true };
    const build = {
      key: id,
      entry: path.resolve(props.entry ?? nodejs.defaultEntry(id, BunstrapFunction)),
      settings,
      env: bundling.environment,
      hooks: nodejs.hooksOf(props),
    };
    const { code, isFollower } =
      packaging === "image"
        ? { code: assets.imageCode(scope, `${id}Image`, build), isFollower: false }
        : assets.folderCode(scope, build);
    // A handler may name its file too, as in `src/orders.create`. The build has checked that this is the entry.
    const exported = settings.handler?.replace(/^.*\/[^.]+\./, "");
    super(scope, id, {
      ...props,
      architecture,
      code,
      runtime: RUNTIMES[packaging],
      handler:
        packaging === "image" ? lambda.Handler.FROM_IMAGE : ["bootstrap", ...(exported ? [exported] : [])].join(":"),
    });
    const resource = this.node.defaultChild as lambda.CfnFunction;
    const { handler } = resource;
    const problem = `It shares its code with another function, and finds its export by the handler ${handler}. Leave that as it is`;
    if (isFollower) this.node.addValidation({ validate: () => (resource.handler === handler ? [] : [problem]) });
    // Last, as a later layer's bootstrap would win over it.
    if (packaging === "shared") this.addLayers(assets.sharedLayer(this, architecture, ofBun));
    if (packaging === "runtime") {
      const RuntimeArn =
        props.runtimeArn ??
        cdk.Stack.of(this).formatArn({ service: "lambda", resource: "runtime", resourceName: "bunstrap" });
      // These two work with the releases of CDK that do not know the property yet.
      lambda.Function.classifyVersionProperty("RuntimeConfig", true);
      resource.addPropertyOverride("RuntimeConfig", { RuntimeArn, RuntimeAlias: cli.runtimeAlias(target, bun) });
      cdk.Annotations.of(resource).acknowledgeInfo?.("@aws-cdk/aws-lambda:customRuntimeRequiresRuntimeConfig");
    }
  }

  /** CDK sets the props' variables through this too, and that of `adotInstrumentation`. */
  override addEnvironment(key: string, value: string, options?: lambda.EnvironmentOptions): this {
    const problem = advice.onVariable(key, value);
    if (problem) cdk.Annotations.of(this).addWarning(`This function ${problem}`);
    return super.addEnvironment(key, value, options);
  }

  /** CDK would refuse a layer that lists only Node.js, or only provided.al2023, though it works under Bun. */
  override addLayers(...layers: lambda.ILayerVersion[]): void {
    const worksUnderBun = (layer: lambda.ILayerVersion): boolean =>
      layer.compatibleRuntimes?.some(({ name }) => /^(nodejs|provided\.al2023)/.test(name)) ?? false;
    const forAny = (layer: lambda.ILayerVersion): lambda.ILayerVersion =>
      Object.create(layer, { compatibleRuntimes: { value: undefined } });
    super.addLayers(...layers.map((layer) => (worksUnderBun(layer) ? forAny(layer) : layer)));
  }
}

function codeSettings(props: BunstrapFunctionProps): Record<string, unknown> & { handler: string | undefined } {
  const { transport, stream, server, native, include, bundle, plugin, base, bundling = {} } = props;
  return {
    ...{ transport, stream, server, native, include, bundle, plugin, base },
    // NodejsFunction calls its bundle index.js, whatever the entry's name.
    handler: props.handler?.replace(/^index\./, ""),
    external: [...(props.external ?? []), ...(bundling.nodeModules ?? [])],
    fromLayer: [...(props.fromLayer ?? []), ...nodejs.layerPackages(bundling)],
    define: { ...bundling.define, ...props.define },
    loader: { ...bundling.loader, ...props.loader },
    tsconfig: props.tsconfig ?? bundling.tsconfig,
  };
}
