"use strict";
// bunstrap/cdk. CDK apps run on Node, so this is CommonJS, and builds by running the command line.
Object.defineProperty(exports, "__esModule", { value: true });
exports.BunstrapFunction = void 0;
const childProcess = require("node:child_process");
const path = require("node:path");
const cdk = require("aws-cdk-lib");
const lambda = require("aws-cdk-lib/aws-lambda");
const pinned = require("../tools/cli/pinned-bun.cjs");
/** A Lambda function that is compiled, for its `architecture`, when the stack is synthesized. */
class BunstrapFunction extends lambda.Function {
    constructor(scope, id, props) {
        const { architecture = lambda.Architecture.X86_64 } = props;
        const code = compiledCode(path.resolve(props.entry), buildFlags(props, architecture));
        super(scope, id, { ...props, architecture, code, runtime: lambda.Runtime.PROVIDED_AL2023, handler: "bootstrap" });
    }
}
exports.BunstrapFunction = BunstrapFunction;
function buildFlags(props, architecture) {
    const { handler, transport, stream, include = [], external = [], pack } = props;
    const values = Object.entries({ handler, transport, include, external });
    const switches = Object.entries({ stream, pack }).filter(([, on]) => on !== undefined);
    return [
        `--target=bun-linux-${architecture.name === "arm64" ? "arm64" : "x64"}`,
        ...values.flatMap(([name, value]) => [value ?? []].flat().map((item) => `--${name}=${item}`)),
        ...switches.map(([name, on]) => `--${on ? "" : "no-"}${name}`),
    ];
}
function compiledCode(entry, flags) {
    const tryBundle = (outdir) => {
        const [bun, ...cli] = pinned.cliCommand();
        const args = [...cli, "build", entry, ...flags, "--no-zip", `--outdir=${outdir}`];
        const { status, stderr, error } = childProcess.spawnSync(bun, args, { encoding: "utf8" });
        if (status !== 0)
            throw new Error(`bunstrap could not build ${entry}\n${error?.message ?? stderr}`);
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
