"use strict";
// Reads from a service what each of its functions needs of a build.
const fs = require("node:fs");
const path = require("node:path");
const EXTENSIONS = ["ts", "tsx", "mts", "cts", "js", "mjs", "cjs", "jsx"];
const BUNDLERS = /esbuild|webpack|typescript|bundle|rspack|rollup|swc/;
function fateOf(it, framework) {
    const { provider, package: common } = framework.service;
    // With no runtime named, the framework takes Node.js.
    if (!it.handler || it.package?.disable || !(it.runtime ?? provider.runtime ?? "nodejs").startsWith("nodejs"))
        return { is: "not ours" };
    const staysOnNode = it.bunstrap === false || settingsOf(it, framework).target === "node";
    const obstacle = staysOnNode ? undefined : obstacleTo(it);
    const artifact = it.package?.artifact ?? (it.package?.individually ? undefined : common?.artifact);
    const entry = entryOf(it.handler, framework)?.entry;
    // No user keeps a zip in the folder that the framework empties. Some plugins add functions of their own, in hidden folders.
    const isBundled = /(^|[\\/])\.serverless[\\/]/.test(artifact ?? "") && /^(\.\/)?[^.]/.test(entry ?? "");
    if (artifact)
        return { is: isBundled && !staysOnNode && !obstacle ? "built by another" : "not ours" };
    if (!staysOnNode && !obstacle)
        return { is: "bunstrap" };
    const wantsBundle = settingsOf(it, framework).target === "node" || (entry && !runsAsItIs(entry, framework));
    const hasBundler = pluginNames(framework).some((name) => BUNDLERS.test(name));
    return { is: wantsBundle && !hasBundler ? "node" : "left on Node", obstacle };
}
function obstacleTo({ durableConfig, events = [] }) {
    if (events.some((event) => event.cloudFront))
        return "Lambda@Edge has no custom runtimes";
    return durableConfig ? "the framework allows a durable function only on AWS's own runtimes" : undefined;
}
function runsAsItIs(entry, { serviceDir }) {
    if (!entry.endsWith(".js"))
        return /\.[cm]js$/.test(entry);
    const read = (file) => fs.existsSync(path.resolve(serviceDir, file)) ? fs.readFileSync(path.resolve(serviceDir, file), "utf8") : "";
    return !/^(import|export)\s/m.test(read(entry)) || /"type"\s*:\s*"module"/.test(read("package.json"));
}
function pluginNames({ service: { plugins = [] } }) {
    return "length" in plugins ? plugins : (plugins.modules ?? []);
}
function settingsOf({ bunstrap }, { service }) {
    const [common = {}, own] = [service.custom?.bunstrap, typeof bunstrap === "object" ? bunstrap : {}];
    return {
        ...common,
        ...own,
        define: { ...common.define, ...own.define },
        loader: { ...common.loader, ...own.loader },
    };
}
/** As Node's runtime does, it splits the last part at its first dot. Bundler plugins let a file's name have dots too. */
function entryOf(handler, { serviceDir }) {
    const name = path.posix.basename(handler);
    for (const { index } of name.matchAll(/\./g)) {
        const at = handler.length - name.length + index;
        const files = EXTENSIONS.map((type) => `${handler.slice(0, at)}.${type}`);
        const entry = files.find((file) => fs.existsSync(path.resolve(serviceDir, file)));
        if (entry)
            return { entry, handler: handler.slice(at + 1) };
    }
    return undefined;
}
/** The files that `package.patterns` adds, at their paths from the service. Code is left to the build. */
async function dataFiles(it, { service, pluginManager }) {
    const include = [...(service.package?.patterns ?? []), ...(it.package?.patterns ?? [])];
    if (include.every((pattern) => pattern.startsWith("!")))
        return [];
    const finder = pluginManager.plugins.find((plugin) => plugin.resolveFilePathsFromPatterns);
    if (!finder?.resolveFilePathsFromPatterns)
        throw new Error("Cannot read `package.patterns` in this framework. Use `include` under `bunstrap`");
    const files = await finder
        .resolveFilePathsFromPatterns({ include, exclude: ["**"] })
        .catch((error) => {
        if (error.code === "NO_MATCHED_FILES")
            return [];
        throw error;
    });
    const isData = (file) => !/(^|\/)(node_modules|\.serverless|\.git)\/|\.[cm]?[jt]sx?(\.map)?$/.test(file);
    // Bundled code finds a file beside itself by the plain form, and from the working directory by the other.
    return files
        .filter(isData)
        .sort()
        .flatMap((file) => [file, `${file}=${file}`]);
}
module.exports = { dataFiles, entryOf, fateOf, pluginNames, settingsOf };
