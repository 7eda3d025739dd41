export type Hook = () => unknown;
export interface Hooks {
    readonly shutdown: Hook[];
    readonly beforeSnapshot: Hook[];
    readonly afterRestore: Hook[];
    /** Work that a first call would otherwise pay for. Not public. */
    readonly rehearsals: Hook[];
    closed: boolean;
}
export declare function hooks(): Hooks;
/** Runs when Lambda retires the environment. All such hooks together have about 500 ms. */
export declare function onShutdown(hook: Hook): void;
/** Runs before SnapStart takes its snapshot. */
export declare function beforeSnapshot(hook: Hook): void;
/** Runs after SnapStart restores a snapshot, before the first invocation. */
export declare function afterRestore(hook: Hook): void;
