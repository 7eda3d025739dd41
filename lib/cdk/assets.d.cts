import lambda = require("aws-cdk-lib/aws-lambda");
import type { Construct } from "constructs";
interface Build {
    readonly key: string;
    readonly entry: string;
    readonly settings: {
        readonly handler?: string | undefined;
    };
    readonly env: Readonly<Record<string, string>> | undefined;
    /** Shell commands for an output folder, and where they run. */
    readonly hooks: {
        readonly cwd: string;
        before(outdir: string): string[];
        after(outdir: string): string[];
    };
}
/** A follower has the program that was built for another of the entry's exports. */
declare function folderCode(scope: Construct, { key, entry, settings, env, hooks }: Build): {
    code: lambda.Code;
    isFollower: boolean;
};
declare function sharedLayer(user: Construct, architecture: lambda.Architecture, settings: {
    target: string;
    bun: string;
    pack: boolean | undefined;
}): lambda.ILayerVersion;
declare function imageCode(scope: Construct, id: string, { key, entry, settings, env, hooks }: Build): lambda.Code;
declare const _default: {
    folderCode: typeof folderCode;
    imageCode: typeof imageCode;
    sharedLayer: typeof sharedLayer;
};
export = _default;
