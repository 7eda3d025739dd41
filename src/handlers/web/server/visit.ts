// One request on its way to the user's server, which runs in this same process.

import { runAs } from "../../../runtime/current.js";
import { fieldsOf } from "../../../runtime/fields.js";
import type { HttpCall } from "../http-service.js";

/** Tells the server's side of the connection which visit a request is. It never reaches the app. */
export const VISIT_HEADER = "x-bunstrap-visit";

const visits = new Map<string, Visit>();
let count = 0;

export class Visit implements Disposable {
  readonly id = String(count++);
  readonly call: HttpCall;
  /** Whether the app has begun on it, after which it must not be sent again. */
  hasArrived = false;

  constructor(call: HttpCall) {
    this.call = call;
    visits.set(this.id, this);
  }

  static find(id: unknown): Visit | undefined {
    return visits.get(id as string);
  }

  /** As the source saw it. The last hop of a forwarded list is the only one that a client cannot forge. */
  get clientAddress(): string | undefined {
    const { http, identity } = fieldsOf<Record<string, { sourceIp?: string }>>(
      fieldsOf(this.call.event).requestContext,
    );
    return (
      http?.sourceIp ??
      identity?.sourceIp ??
      this.call.request.headers.get("x-forwarded-for")?.split(",").at(-1)?.trim()
    );
  }

  get isSecure(): boolean {
    return this.call.request.url.startsWith("https:");
  }

  /** Runs the app's code as part of the invocation, for the request id in its logs. */
  arrive<T>(work: () => T): T {
    this.hasArrived = true;
    return runAs(this.call.invocation, work);
  }

  [Symbol.dispose](): void {
    visits.delete(this.id);
  }
}
