/**
 * An optional value that remembers its name. Every error names the variable, and none shows its
 * value, which may be a secret. An empty string counts as present.
 */
export declare class Variable<T = string> {
    #private;
    getName(): string;
    isPresent(): boolean;
    isEmpty(): boolean;
    /** The value, or an error that names the variable. */
    get(): T;
    orElse<U>(fallback: U): T | U;
    orElseGet<U>(fallback: () => U): T | U;
    orElseThrow(makeError?: (name: string) => unknown): T;
    or(other: () => Variable<T>): Variable<T>;
    /** A result of `null` or `undefined` empties the variable. */
    map<U>(convert: (value: T) => U | null | undefined): Variable<U>;
    flatMap<U>(convert: (value: T) => Variable<U>): Variable<U>;
    filter(accept: (value: T) => boolean): Variable<T>;
    ifPresent(action: (value: T) => void): void;
    ifPresentOrElse(action: (value: T) => void, otherwise: () => void): void;
    [Symbol.iterator](): Iterator<T>;
    asNumber(this: Variable<string>): Variable<number>;
    asBoolean(this: Variable<string>): Variable<boolean>;
    asJson<U = unknown>(this: Variable<string>): Variable<U>;
}
