import { element } from "./dom.js";

const TOKEN = /("(?:[^"\\]|\\.)*":?|\b(?:true|false|null)\b|-?\d[\d.e+-]*)/;
/** Past this, a node for each token makes the page slow. */
const MAX_COLOURED = 50_000;

export function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Indents JSON, keeping numbers as they were written. Any other text is left alone. */
export function indent(text: string): string {
  const { rawJSON } = JSON as { rawJSON?: (source: string) => unknown };
  const keep = (_key: string, value: unknown, context?: { source?: string }): unknown =>
    typeof value === "number" && context?.source && rawJSON ? rawJSON(context.source) : value;
  return parse(text) === undefined ? text : JSON.stringify(JSON.parse(text, keep), null, 2);
}

export function jsonView(text: string): HTMLElement {
  const shown = indent(text);
  if (parse(text) === undefined || shown.length > MAX_COLOURED) return element("pre", "", shown);
  const kind = (token: string): string => (token.endsWith(":") ? "key" : token.startsWith('"') ? "string" : "literal");
  // Splitting on a group puts the matches at the odd places.
  const parts = shown.split(TOKEN).map((part, index) => (index % 2 ? element("span", kind(part), part) : part));
  return element("pre", "", ...parts);
}
