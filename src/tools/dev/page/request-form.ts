// The form for HTTP apps: a method, a path, headers and a body, in place of an event's JSON.

import { fieldsOf } from "../../../runtime/fields.js";
import { byId } from "./dom.js";
import { call } from "./editor.js";
import { parse } from "./json-view.js";
import type { FormRequest, HttpEvent } from "./messages.js";

const field = (name: string): HTMLInputElement => byId<HTMLInputElement>(`request-${name}`);

export function showsForm(): boolean {
  return !byId("request").hidden;
}

export function showForm(isShown: boolean): void {
  byId("request").hidden = !isShown;
  byId("editor").hidden = isShown;
  byId("as-request").ariaPressed = String(isShown);
  byId("as-event").ariaPressed = String(!isShown);
}

/** Undefined if the server has refused the form, and then the hint says why. */
export async function eventOfForm(label: string): Promise<string | undefined> {
  const [method = "", path = "", headers = "", body = ""] = ["method", "path", "headers", "body"].map(
    (name) => field(name).value,
  );
  const request: FormRequest = { label, method, path, headers, body };
  const response = await call("/events/request", { method: "POST", body: JSON.stringify(request) });
  return response && JSON.stringify(await response.json(), null, 2);
}

/** Returns whether the event is a request that the form can hold. */
export function fillForm(eventText: string): boolean {
  const event = fieldsOf<HttpEvent>(parse(eventText));
  const { requestContext, rawPath = "/", rawQueryString, headers, body = "", isBase64Encoded } = event;
  const method = requestContext?.http?.method;
  if (typeof method !== "string" || isBase64Encoded) return false;
  const typed = Object.entries(headers ?? {}).filter(([name]) => !/^(host|content-length|x-forwarded-.*)$/.test(name));
  const values = {
    method,
    path: rawPath + (rawQueryString ? `?${rawQueryString}` : ""),
    headers: typed.map((pair) => pair.join(": ")).join("\n"),
    body,
  };
  for (const [name, value] of Object.entries(values)) field(name).value = value;
  return true;
}
