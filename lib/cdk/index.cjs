"use strict";
// bunstrap/cdk. CDK apps run on Node, so this is CommonJS, and builds by running the command line.
Object.defineProperty(exports, "__esModule", { value: true });
exports.BunstrapFunction = void 0;
const path = require("node:path");
const lambda = require("aws-cdk-lib/aws-lambda");
const assets = require("./assets.cjs");
/** A Lambda function that is compiled, for its `architecture`, when the stack is synthesized. */
class BunstrapFunction extends lambda.Function {
    constructor(scope, id, props) {
        const { architecture = lambda.Architecture.X86_64, handler, transport, stream, include, external, pack, base, bun = assets.defaultBun(), } = props;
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
        if (props.package === "shared")
            this.addLayers(assets.sharedLayer(this, architecture, runtimeFlags));
    }
}
exports.BunstrapFunction = BunstrapFunction;
function toFlags(values) {
    return Object.entries(values).flatMap(([name, value]) => typeof value === "boolean"
        ? `--${value ? "" : "no-"}${name}`
        : [value ?? []].flat().map((item) => `--${name}=${item}`));
}
