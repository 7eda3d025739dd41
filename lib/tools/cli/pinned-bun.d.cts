declare function pinnedVersion(isNative?: boolean): string;
/** The command line's program and first arguments. Without the pinned Bun, any will do. */
declare function cliCommand(): [string, ...string[]];
declare const _default: {
    cliCommand: typeof cliCommand;
    pinnedVersion: typeof pinnedVersion;
};
export = _default;
