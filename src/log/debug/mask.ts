// Hides the values of sensitive keys, wherever in a payload or message they stand.

import { attempt } from "../../runtime/errors.js";

const MASK = "***";
const ALWAYS = [
  "authorization",
  "proxy-authorization",
  "cookie",
  "cookies",
  "set-cookie",
  "x-api-key",
  "x-amz-security-token",
  // API Gateway repeats those headers under these keys.
  "authorizationToken",
  "identitySource",
  "apiKey",
];

const quoted = (quote: string): string => `${quote}[^${quote}\\\\]*(?:\\\\.[^${quote}\\\\]*)*${quote}?`;
/** Its end cannot be told, so all that follows goes too. */
const OBJECT_OVER_LINES = String.raw`\{\r?\n[\s\S]*`;
const ESCAPED_QUOTED = String.raw`\\".*?(?:\\"|$)`;

export class Mask {
  readonly #keys: ReadonlySet<string>;
  readonly #inText: RegExp;

  constructor(extraKeys: readonly string[]) {
    const keys = [...ALWAYS, ...extraKeys];
    this.#keys = new Set(keys.map((key) => key.toLowerCase()));
    const names = keys.map((key) => key.replace(/[^\w-]/g, "\\$&")).join("|");
    const value = [
      OBJECT_OVER_LINES,
      ESCAPED_QUOTED,
      quoted('"'),
      quoted("'"),
      String.raw`\[[^\]]*\]?`,
      "[^&\\r\\n]+",
    ].join("|");
    this.#inText = new RegExp(String.raw`((?<![\w-])(?:${names})(?:\\?["']?\s*[:=]|\\?["']\s*,)\s*)(?:${value})`, "gi");
  }

  /** A copy of plain objects and arrays. It throws if they are circular or nested very deeply. */
  value(value: unknown): unknown {
    if (typeof value === "string") return this.text(value);
    // Headers also come as [name, value] pairs, and as a flat list of them.
    if (Array.isArray(value))
      return value.map((item, at) => (at % 2 && this.#hides(value[at - 1]) ? MASK : this.value(item)));
    if (
      typeof value !== "object" ||
      value === null ||
      (Object.getPrototypeOf(value) ?? Object.prototype) !== Object.prototype
    )
      return value;
    const hide = (key: string, item: unknown): unknown => (this.#hides(key) ? MASK : this.value(item));
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, hide(key, item)]));
  }

  /** JSON in a string, such as an HTTP body, stays JSON. Other text is matched as `key: value` or `key=value`. */
  text(text: string): string {
    if (text.search(this.#inText) < 0) return text;
    const json = /^\s*[[{]/.test(text) && attempt(() => JSON.stringify(this.value(JSON.parse(text))), "");
    return json || text.replace(this.#inText, `$1${MASK}`);
  }

  #hides(key: unknown): boolean {
    return typeof key === "string" && this.#keys.has(key.toLowerCase());
  }
}
