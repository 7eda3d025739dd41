export interface Job {
    /** Its name in messages. */
    readonly key?: string;
    /** Without one, this makes the layer. */
    readonly entry?: string;
    /** By their names in package.json, over whose values they win. */
    readonly settings: object;
    /** A folder for all that `build` writes, or a file for the zip alone. */
    readonly to: {
        readonly folder: string;
    } | {
        readonly zip: string;
    };
    /** A folder whose files ship too, if it has any by the time of the build. */
    readonly added?: string;
    /** Whether the program should serve any export that its handler setting names, though it is built alone. */
    readonly followsSetting?: boolean;
}
export interface Order {
    readonly cwd: string;
    readonly jobs: readonly Job[];
    /** Of an app that gives its jobs one by one. */
    readonly app?: {
        readonly name: string;
        readonly isFirst: boolean;
    };
}
export interface Result {
    /** For Lambda's handler setting. */
    readonly handler: string;
    /** The index of the job whose zip this is. If that is another's, this one's is not written. */
    readonly owner: number;
    readonly exports: readonly string[];
    readonly hasAddons: boolean;
    /** The size of the upload if that holds Bun, and else 0. */
    readonly bytesWithBun: number;
}
export type Answer = {
    readonly results: Result[];
} | {
    readonly problem: string;
};
