/**
 * Any value at all. As a constraint it keeps TypeScript from widening `{ kind: "big" }` to
 * `{ kind: string }`, which it would do before it has worked out the output schema's type.
 */
export type KeepLiterals = "" | 0 | true | KeepLiterals[] | {
    [key: string]: KeepLiterals;
} | NonNullable<unknown> | null | undefined | ReturnType<() => void>;
