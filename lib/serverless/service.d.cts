import type { Framework, FunctionDefinition, Settings } from "./framework.cjs";
/** `bunstrap` and `node` are the two that the plugin builds. */
type Fate = {
    readonly is: "bunstrap" | "not ours" | "built by another";
} | {
    readonly is: "node" | "left on Node";
    readonly obstacle: string | undefined;
};
declare function fateOf(it: FunctionDefinition, framework: Framework): Fate;
declare function pluginNames({ service: { plugins } }: Framework): readonly string[];
declare function settingsOf({ bunstrap }: FunctionDefinition, { service }: Framework): Settings;
/** As Node's runtime does, it splits the last part at its first dot. Bundler plugins let a file's name have dots too. */
declare function entryOf(handler: string, { serviceDir }: Framework): {
    entry: string;
    handler: string;
} | undefined;
/** The files that `package.patterns` adds, at their paths from the service. Code is left to the build. */
declare function dataFiles(it: FunctionDefinition, { service, pluginManager }: Framework): Promise<string[]>;
declare const _default: {
    dataFiles: typeof dataFiles;
    entryOf: typeof entryOf;
    fateOf: typeof fateOf;
    pluginNames: typeof pluginNames;
    settingsOf: typeof settingsOf;
};
export = _default;
