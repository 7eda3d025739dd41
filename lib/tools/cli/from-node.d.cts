import type { Order, Result } from "./jobs.cjs";
interface Shell {
    readonly cwd: string;
    /** Added to this process's variables. */
    readonly env: Readonly<Record<string, string>> | undefined;
    /** Commands to run around the build. All share one shell, so a `cd` holds for those that follow. */
    readonly before: readonly string[];
    readonly after: readonly string[];
}
/** A result for each job. Progress and warnings go to stderr as they come. */
declare function buildAll(order: Order, shell?: Shell): Result[];
declare function runtimeAlias(target: string, bun: string): string;
/** A function and its layer or runtime must agree on the Bun, so both are told. */
declare function defaultBun(native: boolean | undefined, cwd?: string): string;
declare function targetOf(architecture: string | undefined): string;
declare const _default: {
    buildAll: typeof buildAll;
    defaultBun: typeof defaultBun;
    runtimeAlias: typeof runtimeAlias;
    targetOf: typeof targetOf;
};
export = _default;
