// The page of `bunstrap dev`.

import { fieldsOf } from "../../../runtime/fields.js";
import { byId, element } from "./dom.js";
import { call, eventText, isValid, loadEvent, readEvent, save, startEditor } from "./editor.js";
import { indent, parse } from "./json-view.js";
import type { Entry, FunctionState, HttpEvent, Message } from "./messages.js";
import { eventOfForm, fillForm, showForm, showsForm } from "./request-form.js";
import { hasFailed, responseView } from "./response-view.js";

const KEPT_ROWS = 50;

const history = byId("history");
const sendButton = byId<HTMLButtonElement>("send");
const functionPicker = byId<HTMLSelectElement>("function");
let functions: readonly FunctionState[] = [];

const current = (): FunctionState | undefined => functions.find(({ label }) => label === functionPicker.value);

function load(text: string): void {
  loadEvent(text);
  showForm(fillForm(text));
}

function showState(text: string, tone: "good" | "bad"): void {
  Object.assign(byId("state"), { textContent: text, className: `badge ${tone}` });
}

function show(entry: Entry, button: HTMLElement): void {
  const { durationMs, initMs, peakMemoryMB, streamed } = entry;
  const facts = [
    `${durationMs.toFixed(1)} ms`,
    initMs !== undefined && `local init ${initMs.toFixed(0)} ms`,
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
  const { requestContext, rawPath, httpMethod, path } = fieldsOf<HttpEvent>(parse(event.text));
  const method = requestContext?.http?.method ?? httpMethod;
  return method ? `${method} ${rawPath ?? path}` : event.text.slice(0, 200).replace(/\s+/g, " ");
}

function addEntry(entry: Entry): void {
  const button = element(
    "button",
    "",
    hasFailed(entry) ? element("span", "bad", "✕") : element("span", "good", "✓"),
    element("time", "", new Date(entry.startedAt).toLocaleTimeString([], { hour12: false })),
    element("span", "summary", summaryOf(entry)),
    element("span", "", `${entry.durationMs.toFixed(1)} ms`),
  );
  button.onclick = (): void => {
    show(entry, button);
    if (!entry.event.clipped) load(indent(entry.event.text));
  };
  history.prepend(element("li", "", button));
  history.children[KEPT_ROWS]?.remove();
  show(entry, button);
}

function showBuild({ problem }: FunctionState): void {
  Object.assign(byId("problem"), { textContent: problem ?? "", hidden: !problem });
  showState(problem ? "Build failed" : "Ready", problem ? "bad" : "good");
}

function showFunction(shown: FunctionState): void {
  Object.assign(byId("function-url"), { href: shown.functionUrl ?? "", textContent: shown.functionUrl ?? "" });
  for (const id of ["history", "response", "logs", "timing"]) byId(id).replaceChildren();
  for (const entry of shown.entries) addEntry(entry);
  showBuild(shown);
}

/** The event of the response that is shown, else a saved one of the function's, else a first one. */
async function openEvent({ label, functionUrl, entries }: FunctionState): Promise<void> {
  const last = entries.at(-1)?.event;
  const saved = savedEvents.find((name) => functions.length === 1 || name === label || name.startsWith(`${label}-`));
  const request =
    functions.length > 1 && functionUrl ? '{"rawPath":"/","requestContext":{"http":{"method":"GET"}}}' : undefined;
  load(last && !last.clipped ? indent(last.text) : ((saved && (await readEvent(`saved/${saved}`))) ?? request ?? "{}"));
}

function receive(message: Message): void {
  if (message.type === "hello") {
    // After `dev` has restarted, what was typed stays.
    const [isFirst, chosen] = [functions.length === 0, functionPicker.value];
    ({ functions } = message);
    functionPicker.replaceChildren(...functions.map(({ label }) => new Option(label, label, false, label === chosen)));
    functionPicker.disabled = functions.length === 1;
    showFunction(current() as FunctionState);
    if (isFirst) void openEvent(current() as FunctionState);
    return;
  }
  const about = functions.find(({ label }) => label === message.label);
  if (!about) return;
  if (message.type === "build") about.problem = message.problem;
  else if (about.entries.push(message.entry) > KEPT_ROWS) about.entries.shift();
  if (about !== current()) return;
  if (message.type === "build") showBuild(about);
  else addEntry(message.entry);
}

/** Brings the event up to date with the form, if that is shown. Returns whether there is a valid one. */
async function takeForm(): Promise<boolean> {
  if (!showsForm()) return isValid();
  const text = await eventOfForm(functionPicker.value);
  if (text) loadEvent(text);
  return text !== undefined;
}

/** The result comes through the feed. */
async function send(): Promise<void> {
  if (sendButton.disabled || !(await takeForm())) return;
  sendButton.disabled = true;
  const path = `/2015-03-31/functions/${encodeURIComponent(functionPicker.value)}/invocations`;
  await (await call(path, { method: "POST", body: eventText() }))?.body?.cancel();
  sendButton.disabled = false;
}

const savedEvents = await startEditor(load);
const feed = new EventSource("/feed");
feed.onmessage = ({ data }): void => receive(JSON.parse(data));
feed.onerror = (): void => showState("Stopped", "bad");
functionPicker.onchange = (): void => {
  showFunction(current() as FunctionState);
  void openEvent(current() as FunctionState);
};
sendButton.onclick = send;
byId("save").onclick = async (): Promise<unknown> => (await takeForm()) && save();
byId("as-event").onclick = async (): Promise<unknown> => (!showsForm() || (await takeForm())) && showForm(false);
byId("as-request").onclick = (): void => {
  if (!showsForm()) fillForm(eventText());
  showForm(true);
};
byId("close").onclick = (): unknown => call("/close", { method: "POST" });
document.onkeydown = (event): void => {
  const isInPath = event.target === byId("request-path");
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey || isInPath)) void send();
};
