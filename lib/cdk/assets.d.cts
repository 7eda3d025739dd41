import lambda = require("aws-cdk-lib/aws-lambda");
import type { Construct } from "constructs";
declare function folderCode(entry: string, flags: readonly string[]): lambda.Code;
declare function sharedLayer(user: Construct, architecture: lambda.Architecture, flags: readonly string[]): lambda.ILayerVersion;
/** A function and its layer must agree, so both are told. */
declare function defaultBun(): string;
declare function imageCode(scope: Construct, id: string, entry: string, flags: readonly string[]): lambda.Code;
declare const _default: {
    defaultBun: typeof defaultBun;
    folderCode: typeof folderCode;
    imageCode: typeof imageCode;
    sharedLayer: typeof sharedLayer;
};
export = _default;
