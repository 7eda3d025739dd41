import type { BundlingOptions, NodejsFunctionProps } from "aws-cdk-lib/aws-lambda-nodejs";
/** Anything that was ignored in silence would give a function that builds, and fails when it is called. */
declare function checkBundling(id: string, bundling: BundlingOptions): void;
/** Of `externalModules`, those that a layer must hold. Nothing provides the AWS SDK, so it is always bundled. */
declare function layerPackages({ externalModules, nodeModules }: BundlingOptions): string[];
/** `stack.Orders.ts`, beside the file whose code makes the construct. */
declare function defaultEntry(id: string, construct: abstract new (...args: never[]) => unknown): string;
declare function hooksOf({ bundling, projectRoot, depsLockFilePath }: NodejsFunctionProps): {
    cwd: string;
    before(outdir: string): string[];
    after(outdir: string): string[];
};
declare const _default: {
    checkBundling: typeof checkBundling;
    defaultEntry: typeof defaultEntry;
    hooksOf: typeof hooksOf;
    layerPackages: typeof layerPackages;
};
export = _default;
