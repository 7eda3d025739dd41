// What may happen before the first event: errors, extensions and a SnapStart restore.

import { errorOutcome } from "./answers.js";
import type { Exchange } from "./exchange.js";
import type { Outcome } from "./outcome.js";

export class InitPhase {
  /** What the runtime posted to init/error or restore/error. */
  failure: ((requestId: string) => Outcome) | undefined;
  #state: "starting" | "restored" | "over";
  readonly #snapStart: boolean;
  /** Whether each registered extension has asked for an event. */
  readonly #extensions = new Map<string, boolean>();

  constructor(snapStart: boolean) {
    this.#snapStart = snapStart;
    this.#state = "starting";
  }

  get hasExtension(): boolean {
    return this.#extensions.size > 0;
  }

  /** Init ends when the runtime and every extension have asked for an event. */
  get isComplete(): boolean {
    return this.#state === "over" && !this.#extensions.values().some((polled) => !polled);
  }

  /** The runtime asks for an event. False if it may not. */
  end(): boolean {
    if (this.failure || (this.#snapStart && this.#state === "starting")) return false;
    this.#state = "over";
    return true;
  }

  async handle(exchange: Exchange): Promise<void> {
    const { route } = exchange;
    if (route === "extension/next") return this.#pollExtension(exchange);
    if (route?.startsWith("restore") && !this.#snapStart) return exchange.refuse(404, "NotFound", "SnapStart is off");
    const body = await exchange.body();
    if (this.failure || this.#state !== (route === "restore/error" ? "restored" : "starting")) {
      return exchange.refuse(403, "InvalidStateTransition", `${route} is not allowed now`);
    }
    if (route === "extension/register") return this.#register(exchange, body);
    if (route === "restore/next") {
      this.#state = "restored";
      return exchange.reply(200, "");
    }
    this.failure = (requestId): Outcome => errorOutcome(requestId, exchange, body);
    exchange.accept();
  }

  #register(exchange: Exchange, body: Buffer): void {
    if (!exchange.header("lambda-extension-name") || body.includes("SHUTDOWN")) {
      return exchange.refuse(
        403,
        "Extension.InvalidEventType",
        "An internal extension needs a name, and cannot ask for SHUTDOWN",
      );
    }
    const id = crypto.randomUUID();
    this.#extensions.set(id, false);
    exchange.reply(200, "{}", { "Lambda-Extension-Identifier": id });
  }

  #pollExtension(exchange: Exchange): void {
    const id = exchange.header("lambda-extension-identifier") ?? "";
    if (this.#extensions.has(id)) this.#extensions.set(id, true);
    else exchange.refuse(403, "Extension.UnknownExtensionIdentifier", "Register first");
  }
}
