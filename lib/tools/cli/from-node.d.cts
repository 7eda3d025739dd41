type FlagValue = string | boolean | readonly string[] | Readonly<Record<string, string>> | undefined;
interface Place {
    readonly cwd?: string | undefined;
    /** Added to this process's variables. */
    readonly env?: Readonly<Record<string, string>> | undefined;
}
declare function toFlags(values: Readonly<Record<string, FlagValue>>): string[];
/** Returns what it printed. Its progress and warnings go to this process's stderr. */
declare function run(args: readonly string[], { cwd, env }?: Place): string;
/** Writes layer.zip, with nothing of the project's settings in it. */
declare function buildLayer(flags: readonly string[], outdir: string): void;
declare function runtimeAlias(target: string, bun: string): string;
/** A function and its layer or runtime must agree on the Bun, so both are told. */
declare function defaultBun(cwd?: string): string;
declare function targetOf(architecture: string | undefined): string;
declare const _default: {
    buildLayer: typeof buildLayer;
    defaultBun: typeof defaultBun;
    run: typeof run;
    runtimeAlias: typeof runtimeAlias;
    targetOf: typeof targetOf;
    toFlags: typeof toFlags;
};
export = _default;
