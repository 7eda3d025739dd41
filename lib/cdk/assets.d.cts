import lambda = require("aws-cdk-lib/aws-lambda");
import type { Construct } from "constructs";
interface Build {
    readonly entry: string;
    readonly flags: readonly string[];
    readonly env: Readonly<Record<string, string>> | undefined;
    /** Shell commands for an output folder, and where they run. */
    readonly hooks: {
        readonly cwd: string;
        before(outdir: string): string[];
        after(outdir: string): string[];
    };
}
declare function folderCode(build: Build): lambda.Code;
declare function sharedLayer(user: Construct, architecture: lambda.Architecture, flags: readonly string[]): lambda.ILayerVersion;
declare function imageCode(scope: Construct, id: string, build: Build): lambda.Code;
declare const _default: {
    folderCode: typeof folderCode;
    imageCode: typeof imageCode;
    sharedLayer: typeof sharedLayer;
};
export = _default;
