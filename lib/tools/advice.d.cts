/** `sizes` has one for each zip, and 0 for a zip without Bun. `line` is the setting that shares Bun. */
declare function onUploads(sizes: readonly number[], line: string): string | undefined;
/** For a variable by which AWS's Node.js runtime would start a tracer. It goes on from the function's name. */
declare function onVariable(name: string, value: unknown): string | undefined;
declare const _default: {
    onUploads: typeof onUploads;
    onVariable: typeof onVariable;
};
export = _default;
