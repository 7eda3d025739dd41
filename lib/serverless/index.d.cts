import type { Framework } from "./framework.cjs";
declare class BunstrapPlugin {
    #private;
    readonly hooks: Readonly<Record<string, () => unknown>>;
    constructor(framework: Framework, options: {
        readonly function?: string;
    });
}
export = BunstrapPlugin;
