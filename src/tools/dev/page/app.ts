// The page of `bunstrap dev`.

import { byId, element } from "./dom.js";
import { call, eventText, isValid, loadEvent, startEditor } from "./editor.js";
import { indent, parse } from "./json-view.js";
import type { Entry, Message } from "./messages.js";
import { responseView } from "./response-view.js";

const KEPT_ROWS = 50;

const history = byId("history");
const sendButton = byId<HTMLButtonElement>("send");
let functionName = "";

function showState(text: string, tone: "good" | "bad"): void {
  Object.assign(byId("state"), { textContent: text, className: `badge ${tone}` });
}

function show(entry: Entry, button: HTMLElement): void {
  const { durationMs, initMs, peakMemoryMB, streamed } = entry;
  const facts = [
    `${durationMs.toFixed(1)} ms`,
    initMs !== undefined && `cold start ${initMs.toFixed(0)} ms`,
    peakMemoryMB !== undefined && `${peakMemoryMB} MB`,
    streamed && "streamed",
  ];
  byId("timing").textContent = facts.filter(Boolean).join(" · ");
  byId("response").replaceChildren(...responseView(entry));
  byId("logs").replaceChildren(...entry.logs.map(logLine));
  for (const other of history.querySelectorAll("button")) other.ariaCurrent = String(other === button);
}

function logLine(line: string): HTMLElement {
  const isPlatform = /^(START|END|REPORT) RequestId: /.test(line);
  const isError = /\t(ERROR|FATAL)\t|"level":"(ERROR|FATAL)"/.test(line);
  // Lambda's text format writes a message's line breaks as carriage returns.
  return element("pre", isPlatform ? "platform" : isError ? "bad" : "", line.replaceAll("\r", "\n"));
}

function summaryOf({ event }: Entry): string {
  const { requestContext, rawPath, httpMethod, path } = Object(parse(event.text));
  const method = requestContext?.http?.method ?? httpMethod;
  return method ? `${method} ${rawPath ?? path}` : event.text.slice(0, 200).replace(/\s+/g, " ");
}

function addEntry(entry: Entry): void {
  const button = element(
    "button",
    "",
    element("span", entry.error ? "bad" : "good", entry.error ? "✕" : "✓"),
    element("time", "", new Date(entry.startedAt).toLocaleTimeString([], { hour12: false })),
    element("span", "summary", summaryOf(entry)),
    element("span", "", `${entry.durationMs.toFixed(1)} ms`),
  );
  button.onclick = (): void => {
    show(entry, button);
    if (!entry.event.clipped) loadEvent(indent(entry.event.text));
  };
  history.prepend(element("li", "", button));
  history.children[KEPT_ROWS]?.remove();
  show(entry, button);
}

function receive(message: Message): void {
  if (message.type === "entry") addEntry(message.entry);
  else if (message.type === "build") {
    Object.assign(byId("problem"), { textContent: message.problem ?? "", hidden: !message.problem });
    showState(message.problem ? "Build failed" : "Ready", message.problem ? "bad" : "good");
  } else {
    functionName = message.name;
    byId("name").textContent = functionName;
    Object.assign(byId("function-url"), { href: message.functionUrl, textContent: message.functionUrl });
    history.replaceChildren();
    for (const entry of message.history) addEntry(entry);
  }
}

/** The result comes through the feed. */
async function send(): Promise<void> {
  if (sendButton.disabled || !isValid()) return;
  sendButton.disabled = true;
  const path = `/2015-03-31/functions/${encodeURIComponent(functionName)}/invocations`;
  await (await call(path, { method: "POST", body: eventText() }))?.body?.cancel();
  sendButton.disabled = false;
}

const feed = new EventSource("/feed");
feed.onmessage = ({ data }): void => receive(JSON.parse(data));
feed.onerror = (): void => showState("Stopped", "bad");
sendButton.onclick = send;
byId("close").onclick = (): unknown => call("/close", { method: "POST" });
document.onkeydown = (event): void => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) void send();
};
await startEditor();
