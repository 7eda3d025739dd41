"use strict";
// bunstrap/cdk. CDK apps run on Node, so this is CommonJS, and builds by running the command line.
Object.defineProperty(exports, "__esModule", { value: true });
exports.BunstrapFunction = void 0;
const path = require("node:path");
const lambda = require("aws-cdk-lib/aws-lambda");
const cdk = require("aws-cdk-lib");
const advice = require("../tools/advice.cjs");
const cli = require("../tools/cli/from-node.cjs");
const assets = require("./assets.cjs");
const nodejs = require("./nodejs-function.cjs");
const RUNTIMES = {
    single: lambda.Runtime.PROVIDED_AL2023,
    shared: lambda.Runtime.PROVIDED_AL2023,
    runtime: new lambda.Runtime("custom", lambda.RuntimeFamily.OTHER),
    image: lambda.Runtime.FROM_IMAGE,
};
/** A Lambda function that is compiled, for its `architecture`, when the stack is synthesized. */
class BunstrapFunction extends lambda.Function {
    constructor(scope, id, props = {}) {
        const { architecture = lambda.Architecture.X86_64, package: packaging = "single", bun = cli.defaultBun(props.native), bundling = {}, } = props;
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
        const { code, isFollower } = packaging === "image"
            ? { code: assets.imageCode(scope, `${id}Image`, build), isFollower: false }
            : assets.folderCode(scope, build);
        // A handler may name its file too, as in `src/orders.create`. The build has checked that this is the entry.
        const exported = settings.handler?.replace(/^.*\/[^.]+\./, "");
        super(scope, id, {
            ...props,
            architecture,
            code,
            runtime: RUNTIMES[packaging],
            handler: packaging === "image" ? lambda.Handler.FROM_IMAGE : ["bootstrap", ...(exported ? [exported] : [])].join(":"),
        });
        const resource = this.node.defaultChild;
        const { handler } = resource;
        const problem = `It shares its code with another function, and finds its export by the handler ${handler}. Leave that as it is`;
        if (isFollower)
            this.node.addValidation({ validate: () => (resource.handler === handler ? [] : [problem]) });
        // Last, as a later layer's bootstrap would win over it.
        if (packaging === "shared")
            this.addLayers(assets.sharedLayer(this, architecture, ofBun));
        if (packaging === "runtime") {
            const RuntimeArn = props.runtimeArn ??
                cdk.Stack.of(this).formatArn({ service: "lambda", resource: "runtime", resourceName: "bunstrap" });
            // These two work with the releases of CDK that do not know the property yet.
            lambda.Function.classifyVersionProperty("RuntimeConfig", true);
            resource.addPropertyOverride("RuntimeConfig", { RuntimeArn, RuntimeAlias: cli.runtimeAlias(target, bun) });
            cdk.Annotations.of(resource).acknowledgeInfo?.("@aws-cdk/aws-lambda:customRuntimeRequiresRuntimeConfig");
        }
    }
    /** CDK sets the props' variables through this too, and that of `adotInstrumentation`. */
    addEnvironment(key, value, options) {
        const problem = advice.onVariable(key, value);
        if (problem)
            cdk.Annotations.of(this).addWarning(`This function ${problem}`);
        return super.addEnvironment(key, value, options);
    }
    /** CDK would refuse a layer that lists only Node.js, or only provided.al2023, though it works under Bun. */
    addLayers(...layers) {
        const worksUnderBun = (layer) => layer.compatibleRuntimes?.some(({ name }) => /^(nodejs|provided\.al2023)/.test(name)) ?? false;
        const forAny = (layer) => Object.create(layer, { compatibleRuntimes: { value: undefined } });
        super.addLayers(...layers.map((layer) => (worksUnderBun(layer) ? forAny(layer) : layer)));
    }
}
exports.BunstrapFunction = BunstrapFunction;
function codeSettings(props) {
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
