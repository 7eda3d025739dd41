"use strict";
// bunstrap/serverless: a plugin for the Serverless Framework and osls, which builds each Node.js function.
const fs = require("node:fs");
const path = require("node:path");
const advice = require("../tools/advice.cjs");
const cli = require("../tools/cli/from-node.cjs");
const hosts = require("./hosts.cjs");
const functions = require("./service.cjs");
/** Where the framework looks for artifacts, and from where `package --package` moves them. */
const ARTIFACTS = ".serverless";
const ON_NODE = { target: "node", package: "single", native: false, server: false };
const DIRECT_UPLOAD_LIMIT = 52_428_800;
/** A function that the framework zips itself would get these, unless bunstrap is installed for development only. */
const WITHOUT_BUN = ["!**/node_modules/bun/**", "!**/node_modules/@oven/**", "!**/node_modules/.bin/bun?(x)"];
class BunstrapPlugin {
    hooks;
    #framework;
    #log;
    #moved = new Map();
    constructor(framework, options, { log }) {
        this.#framework = framework;
        this.#log = log;
        // The build checks the settings. The framework would only warn.
        const { configSchemaHandler: schemas } = framework;
        schemas.defineCustomProperties({ type: "object", properties: { bunstrap: { type: "object" } } });
        schemas.defineFunctionProperties("aws", {
            properties: { bunstrap: { anyOf: [{ type: "boolean" }, { type: "object" }] } },
        });
        this.hooks = {
            "before:package:createDeploymentArtifacts": () => this.#buildAll(Object.keys(framework.service.functions)),
            "before:package:compileFunctions": () => this.#releaseTaken(),
            "after:package:compileFunctions": () => this.#nameRuntimes(),
            "before:deploy:function:packageFunction": async () => {
                await this.#buildAll([options.function]);
                this.#prepareUpdate(options.function);
            },
            "before:offline:start": () => this.#warnOffline(),
            "before:offline:start:init": () => this.#warnOffline(),
        };
    }
    async #buildAll(keys) {
        const planned = [];
        for (const key of keys) {
            const it = this.#framework.service.functions[key];
            if (it)
                planned.push(...(await this.#plan(key, it).catch((error) => this.#fail(`${key}: ${error.message}`))));
        }
        if (planned.length === 0)
            return;
        this.#log.notice(`Building ${planned.length === 1 ? planned[0]?.job.key : `${planned.length} functions`} with bunstrap`);
        try {
            const results = cli.buildAll({ cwd: this.#framework.serviceDir, jobs: planned.map(({ job }) => job) });
            for (const [index, result] of results.entries())
                this.#apply(planned[index], result, planned[result.owner].job.to.zip);
            const sizes = results.map(({ owner, bytesWithBun }, index) => (owner === index ? bytesWithBun : 0));
            const total = advice.onUploads(sizes, "`package: shared` under custom.bunstrap");
            if (total)
                this.#log.notice(total);
        }
        catch (error) {
            this.#fail(error.message);
        }
        if (functions.pluginNames(this.#framework).includes("serverless-plugin-datadog"))
            this.#log.warning("Datadog's plugin does not trace functions that bunstrap builds: see docs/tracing.md");
    }
    async #plan(key, it) {
        const framework = this.#framework;
        const fate = functions.fateOf(it, framework);
        if (fate.is === "built by another")
            throw new Error("Another bundler has built it. Remove that plugin, or turn the framework's own esbuild off with `build: { esbuild: false }`");
        if ("obstacle" in fate && fate.obstacle)
            this.#log.warning(`${key} stays on Node.js, as ${fate.obstacle}. Set \`bunstrap: false\` on it to hide this warning`);
        if (fate.is === "left on Node")
            this.#leaveBunOut(it);
        if (fate.is !== "bunstrap" && fate.is !== "node")
            return [];
        const found = functions.entryOf(it.handler, framework);
        if (!found)
            throw new Error(`The handler ${it.handler} names no file. If a layer holds it, set \`bunstrap: false\` on the function`);
        const { runtimeArn, ...given } = functions.settingsOf(it, framework);
        if (given.package === "image")
            throw new Error("`package` must be single, shared or runtime");
        const common = {
            ...given,
            handler: found.handler,
            include: [...(given.include ?? []), ...(await functions.dataFiles(it, framework))],
        };
        const job = { key, entry: found.entry, to: { zip: path.join(ARTIFACTS, `${key}.zip`) } };
        if (fate.is === "node")
            return [{ it, onBun: undefined, job: { ...job, settings: { ...common, ...ON_NODE } } }];
        const { package: packaging = "single", bun = cli.defaultBun(given.native, framework.serviceDir) } = given;
        const settings = { ...common, bun, package: packaging, target: cli.targetOf(hosts.architectureOf(it, framework)) };
        return [{ it, onBun: { ...settings, runtimeArn }, job: { ...job, settings } }];
    }
    #leaveBunOut(it) {
        const { service } = this.#framework;
        const owner = it.package?.individually || service.package?.individually ? it : service;
        const patterns = [...new Set([...(owner.package?.patterns ?? []), ...WITHOUT_BUN])];
        owner.package = { ...owner.package, patterns };
    }
    #apply({ it, job: { key }, onBun }, { handler, hasAddons }, artifact) {
        const before = { ...it };
        // Without `individually`, a deploy would look for a zip of the whole service too.
        it.package = { artifact, individually: true };
        if (!onBun) {
            if (hasAddons && hosts.architectureOf(it, this.#framework) === "arm64")
                throw new Error(`${key}: For Node.js, bunstrap ships native addons only for x86_64. Set that \`architecture\` on it`);
            it.handler = "index.handler";
            return;
        }
        Object.assign(it, { runtime: "provided.al2023", handler });
        this.#moved.set(key, { before, artifact, host: hosts.attach(it, onBun, this.#framework) });
        for (const [name, value] of Object.entries({
            ...this.#framework.service.provider.environment,
            ...it.environment,
        })) {
            const problem = advice.onVariable(name, value);
            if (problem)
                this.#log.warning(`${key} ${problem}`);
        }
    }
    /** Another plugin may have given a function of its own its code back, as serverless-plugin-warmup does. */
    #releaseTaken() {
        for (const [key, { artifact, before }] of this.#moved) {
            const it = this.#framework.service.functions[key];
            if (it?.package?.artifact === artifact || /^bootstrap(:|$)/.test(it?.handler ?? ""))
                continue;
            this.#moved.delete(key);
            if (it?.runtime === "provided.al2023")
                Object.assign(it, { runtime: before.runtime, layers: before.layers });
        }
    }
    /** osls knows no customer-managed runtimes, so they go straight into its template. */
    #nameRuntimes() {
        const { Resources } = this.#framework.service.provider.compiledCloudFormationTemplate;
        for (const [key, { host }] of this.#moved) {
            const resource = Resources[this.#framework.getProvider("aws").naming.getLambdaLogicalId(key)];
            if (host.runtime && resource)
                Object.assign(resource.Properties, { Runtime: "custom", RuntimeConfig: host.runtime });
        }
    }
    /** `deploy function` does not change the runtime or its Bun, so new code must fit those that are there. */
    #prepareUpdate(key) {
        const { service, serviceDir } = this.#framework;
        const [it, moved] = [service.functions[key], this.#moved.get(key)];
        const deployed = service.provider.remoteFunctionData?.Configuration;
        if (it &&
            !moved &&
            deployed?.Handler?.startsWith("bootstrap") &&
            (it.runtime ?? service.provider.runtime ?? "nodejs").startsWith("nodejs"))
            this.#fail(`${key}: On Lambda it runs on Bun, and this code is for Node.js. Run a full \`deploy\` once`);
        if (!it || !moved)
            return;
        if (deployed && !hosts.isOn(moved.host, deployed))
            this.#fail(`${key}: On Lambda it has another runtime, architecture or Bun than this build needs. Run a full \`deploy\` once`);
        if (fs.statSync(path.join(serviceDir, moved.artifact)).size > DIRECT_UPLOAD_LIMIT)
            this.#fail(`${key}: Its zip is over the 50 MB that \`deploy function\` can upload. Run a full \`deploy\`, or set \`package: runtime\``);
        // Version 4 of the framework would otherwise move the function off the runtime.
        if (moved.host.runtime)
            it.runtime = "custom";
    }
    #warnOffline() {
        const needing = Object.entries(this.#framework.service.functions).filter(([, it]) => {
            const { define, loader, plugin } = functions.settingsOf(it, this.#framework);
            return Object.keys({ ...define, ...loader, ...plugin }).length > 0;
        });
        if (needing.length > 0)
            this.#log.warning(`serverless-offline runs your source on Node.js, without bunstrap's loaders, defines and plugins. Run these with \`bunstrap dev\`: ${needing.map(([key]) => key).join(", ")}`);
    }
    #fail(problem) {
        throw new this.#framework.classes.Error(problem);
    }
}
module.exports = BunstrapPlugin;
