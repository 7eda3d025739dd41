import type { Framework, Log } from "./framework.cjs";
declare class BunstrapPlugin {
    #private;
    readonly hooks: Readonly<Record<string, () => unknown>>;
    constructor(framework: Framework, options: {
        readonly function?: string;
    }, { log }: {
        readonly log: Log;
    });
}
export = BunstrapPlugin;
