import { fieldsOf } from "../../../runtime/fields.js";
import { PRELUDE_END } from "../../../runtime/prelude.js";
import { element } from "./dom.js";
import { jsonView, parse } from "./json-view.js";
import type { Entry } from "./messages.js";

interface HttpReply {
  readonly statusCode?: number;
  readonly headers?: Readonly<Record<string, unknown>>;
  readonly multiValueHeaders?: Readonly<Record<string, unknown>>;
  readonly cookies?: unknown;
  readonly body?: unknown;
  readonly isBase64Encoded?: boolean;
}

export function responseView({ reply, error, streamed }: Entry): HTMLElement[] {
  const http = httpReplyOf(reply.text, streamed);
  const content = http ? [...httpView(http), details("As returned", jsonView(reply.text))] : [jsonView(reply.text)];
  const clipped = reply.clipped ? [element("p", "note", `This is the start of ${reply.bytes} bytes.`)] : [];
  if (!error) return [...clipped, ...content];
  const summary = element("p", "failure", element("strong", "", error.errorType), "\n", error.errorMessage);
  return [summary, ...(streamed ? [...content, jsonView(JSON.stringify(error))] : content)];
}

export function hasFailed({ reply, error, streamed }: Entry): boolean {
  return error !== undefined || Number(httpReplyOf(reply.text, streamed)?.statusCode) >= 400;
}

function httpReplyOf(text: string, streamed: boolean): HttpReply | undefined {
  const end = streamed ? text.indexOf(PRELUDE_END) : -1;
  const head = fieldsOf<HttpReply>(parse(end < 0 ? text : text.slice(0, end)));
  if (end >= 0) return { ...head, body: text.slice(end + PRELUDE_END.length) };
  return head.statusCode !== undefined || typeof head.body === "string" ? head : undefined;
}

function httpView({
  statusCode = 200,
  headers,
  multiValueHeaders,
  cookies,
  body,
  isBase64Encoded,
}: HttpReply): HTMLElement[] {
  const fields = Object.entries({ ...headers, ...multiValueHeaders, ...(cookies ? { "set-cookie": cookies } : {}) });
  const type = String(fields.find(([name]) => name.toLowerCase() === "content-type")?.[1] ?? "");
  const rows = fields.flatMap(([name, value]) => [
    element("dt", "", name),
    element("dd", "", [value].flat().join("\n")),
  ]);
  return [
    element("span", `badge ${statusCode < 400 ? "good" : "bad"}`, `HTTP ${statusCode}`),
    element("dl", "", ...rows),
    bodyView(typeof body === "string" ? body : (JSON.stringify(body ?? undefined) ?? ""), type, isBase64Encoded),
  ];
}

function bodyView(body: string, type: string, isBase64 = false): HTMLElement {
  if (isBase64 && /^image\/[\w+.-]+$/.test(type)) {
    return Object.assign(element("img", ""), { src: `data:${type};base64,${body}`, alt: "The response body" });
  }
  const text = isBase64 ? fromBase64(body) : body;
  if (text === undefined) return element("p", "note", "The body is binary.");
  if (!(type ? type.includes("html") : /^\s*<(!doctype|html)/i.test(text))) return jsonView(text);
  const frame = element("iframe", "");
  // With no permissions, the function's HTML runs no script and has no origin.
  frame.setAttribute("sandbox", "");
  return Object.assign(frame, { title: "The response body", srcdoc: text });
}

function fromBase64(text: string): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(Uint8Array.from(atob(text), (char) => char.charCodeAt(0)));
  } catch {
    return undefined;
  }
}

function details(title: string, content: HTMLElement): HTMLElement {
  return element("details", "", element("summary", "", title), content);
}
