import lambda = require("aws-cdk-lib/aws-lambda");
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
/** A Lambda function that is compiled, for its `architecture`, when the stack is synthesized. */
export declare class BunstrapFunction extends lambda.Function {
    constructor(scope: Construct, id: string, props?: BunstrapFunctionProps);
    /** CDK sets the props' variables through this too, and that of `adotInstrumentation`. */
    addEnvironment(key: string, value: string, options?: lambda.EnvironmentOptions): this;
    /** CDK would refuse a layer that lists only Node.js, or only provided.al2023, though it works under Bun. */
    addLayers(...layers: lambda.ILayerVersion[]): void;
}
