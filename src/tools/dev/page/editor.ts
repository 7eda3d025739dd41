// The event editor, with the examples and saved events.

import { byId, element } from "./dom.js";
import type { EventNames } from "./messages.js";

const editor = byId<HTMLTextAreaElement>("editor");
const picker = byId<HTMLSelectElement>("events");
const nameField = byId<HTMLInputElement>("event-name");
/** What Reset goes back to. */
let loaded = "{}";

export function eventText(): string {
  return editor.value;
}

export function loadEvent(text: string): void {
  loaded = text;
  editor.value = text;
  hint("");
}

function hint(text: string, isProblem = false): void {
  byId("hint").replaceChildren(element("span", isProblem ? "bad" : "", text));
}

/** Undefined if it failed, and then the hint says why. */
export async function call(path: string, init?: RequestInit): Promise<Response | undefined> {
  const response = await fetch(path, init).catch(() => undefined);
  if (response?.ok) return response;
  const { message, Message } = (await response?.json().catch(() => undefined)) ?? {};
  hint(message ?? Message ?? "Cannot reach bunstrap dev. Is it still running?", true);
  return undefined;
}

/** Says what is wrong, if anything is. */
export function isValid(): boolean {
  try {
    JSON.parse(editor.value);
    hint("");
    return true;
  } catch (error) {
    hint((error as Error).message, true);
    return false;
  }
}

async function listEvents(): Promise<EventNames | undefined> {
  const names: EventNames | undefined = await (await call("/events"))?.json();
  const group = (label: string, kind: keyof EventNames): HTMLElement[] => {
    const options = (names?.[kind] ?? []).map((name) => new Option(name, `${kind}/${name}`));
    return options.length > 0 ? [Object.assign(element("optgroup", "", ...options), { label })] : [];
  };
  picker.replaceChildren(
    new Option("Load an event…", ""),
    ...group("Saved", "saved"),
    ...group("Examples", "examples"),
  );
  return names;
}

/** Undefined if it cannot be read. */
export async function readEvent(choice: string): Promise<string | undefined> {
  const [kind, name = ""] = choice.split("/");
  nameField.value = kind === "saved" ? name : "";
  return (await call(`/events/${kind}?${new URLSearchParams({ name })}`))?.text();
}

export async function save(): Promise<void> {
  const name = nameField.value.trim();
  if (!isValid()) return;
  if ((await listEvents())?.saved.includes(name) && !confirm(`Replace the saved event ${name}?`)) return;
  if (!(await call(`/events/saved?${new URLSearchParams({ name })}`, { method: "PUT", body: editor.value }))) return;
  loaded = editor.value;
  await listEvents();
  hint(`Saved as ${name}`);
}

/** Returns the names of the saved events. `onLoad` takes each event that is picked or reset to. */
export async function startEditor(onLoad: (text: string) => void): Promise<readonly string[]> {
  editor.oninput = isValid;
  picker.onchange = async (): Promise<void> => {
    const text = picker.value && (await readEvent(picker.value));
    if (text) onLoad(text);
    picker.value = "";
  };
  byId("reset").onclick = (): void => onLoad(loaded);
  return (await listEvents())?.saved ?? [];
}
