import lambda = require("aws-cdk-lib/aws-lambda");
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
export declare class BunstrapFunction extends lambda.Function {
    constructor(scope: Construct, id: string, props: BunstrapFunctionProps);
}
