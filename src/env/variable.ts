import { attempt, namedError } from "../runtime/errors.js";

const BOOLEANS = new Map([
  ...["true", "1", "yes", "on"].map((word) => [word, true] as const),
  ...["false", "0", "no", "off"].map((word) => [word, false] as const),
]);
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/**
 * An optional value that remembers its name. Every error names the variable, and none shows its
 * value, which may be a secret. An empty string counts as present.
 */
export class Variable<T = string> {
  readonly #kind: string;
  readonly #name: string;
  readonly #value: T | undefined;
  readonly #whyEmpty: string;

  /** @internal Use `env.get(name)`. */
  constructor(kind: string, name: string, value: T | null | undefined, whyEmpty = "is not set") {
    this.#kind = kind;
    this.#name = name;
    this.#value = value ?? undefined;
    this.#whyEmpty = whyEmpty;
  }

  getName(): string {
    return this.#name;
  }

  isPresent(): boolean {
    return this.#value !== undefined;
  }

  isEmpty(): boolean {
    return this.#value === undefined;
  }

  /** The value, or an error that names the variable. */
  get(): T {
    return this.orElseThrow();
  }

  orElse<U>(fallback: U): T | U {
    return this.#value ?? fallback;
  }

  orElseGet<U>(fallback: () => U): T | U {
    return this.#value ?? fallback();
  }

  orElseThrow(makeError?: (name: string) => unknown): T {
    if (this.#value !== undefined) return this.#value;
    throw makeError ? makeError(this.#name) : this.#error(this.#whyEmpty);
  }

  or(other: () => Variable<T>): Variable<T> {
    if (this.#value !== undefined) return this;
    const next = other();
    if (next.isPresent()) return next;
    return this.#with<T>(undefined, `${this.#whyEmpty}, and ${next.#name} ${next.#whyEmpty}`);
  }

  /** A result of `null` or `undefined` empties the variable. */
  map<U>(convert: (value: T) => U | null | undefined): Variable<U> {
    if (this.#value === undefined) return this.#with<U>(undefined, this.#whyEmpty);
    try {
      return this.#with<U>(convert(this.#value), "was converted to nothing");
    } catch (error) {
      // Its message is left out, because parsers quote their input.
      throw this.#error(`could not be converted (${error instanceof Error ? error.name : typeof error})`);
    }
  }

  flatMap<U>(convert: (value: T) => Variable<U>): Variable<U> {
    return this.map((value) => convert(value).orElse(undefined));
  }

  filter(accept: (value: T) => boolean): Variable<T> {
    return this.map(accept).orElse(true) ? this : this.#with<T>(undefined, "has a value that is not accepted");
  }

  ifPresent(action: (value: T) => void): void {
    if (this.#value !== undefined) action(this.#value);
  }

  ifPresentOrElse(action: (value: T) => void, otherwise: () => void): void {
    if (this.#value === undefined) otherwise();
    else action(this.#value);
  }

  *[Symbol.iterator](): Iterator<T> {
    if (this.#value !== undefined) yield this.#value;
  }

  asNumber(this: Variable<string>): Variable<number> {
    return this.#parse("a decimal number", (text) =>
      DECIMAL.test(text) && Number.isFinite(+text) ? +text : undefined,
    );
  }

  asBoolean(this: Variable<string>): Variable<boolean> {
    return this.#parse("true or false (or 1, 0, yes, no, on, off)", (text) => BOOLEANS.get(text.toLowerCase()));
  }

  asJson<U = unknown>(this: Variable<string>): Variable<U> {
    return this.#parse("valid JSON", (text) => attempt(() => JSON.parse(text) as U, undefined));
  }

  #parse<U>(expected: string, parse: (text: string) => U | undefined): Variable<U> {
    if (this.#value === undefined) return this.#with<U>(undefined, this.#whyEmpty);
    const parsed = parse(String(this.#value).trim());
    if (parsed === undefined) throw this.#error(`must be ${expected}`);
    return this.#with(parsed, "is null");
  }

  #with<U>(value: U | null | undefined, whyEmpty: string): Variable<U> {
    return new Variable<U>(this.#kind, this.#name, value, whyEmpty);
  }

  #error(problem: string): Error {
    return namedError("ConfigurationError", `${this.#kind} ${this.#name} ${problem}`);
  }
}
