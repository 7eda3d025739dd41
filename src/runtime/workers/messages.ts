// What the supervisor and a worker say to each other.

import type { ErrorReport } from "../errors.js";
import type { Body } from "../service.js";

export type Answer = { readonly body: Body; readonly contentType: string } | { readonly report: ErrorReport };

/** `id` is the supervisor's own number for a call, since a retry may reuse a request id. */
export type ToWorker =
  | { readonly type: "call"; readonly id: number; readonly headers: Record<string, string>; readonly event: Uint8Array }
  /** The answer to "leaving": no call comes after this. */
  | { readonly type: "dismissed" }
  | { readonly type: "ping" | "sigterm" };

export type ToSupervisor =
  | { readonly type: "init failed"; readonly report: ErrorReport }
  | { readonly type: "pong" | "wants sigterm" }
  /** Its thread is free for one more call. The first one also says that init is over. */
  | { readonly type: "free" }
  | ({ readonly type: "answer"; readonly id: number } & Answer)
  /** The call is over, with its `waitUntil` work. A stream goes straight to Lambda, and has no "answer" before this. */
  | { readonly type: "ended"; readonly id: number }
  /** It has crashed, and will exit when its other calls have ended. */
  | { readonly type: "leaving" };
