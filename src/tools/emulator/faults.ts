export type Route =
  | "next"
  | "response"
  | "error"
  | "init/error"
  | "restore/next"
  | "restore/error"
  | "extension/register"
  | "extension/next";

export type Fault = {
  readonly route: Route;
  /** How many requests it strikes. Default: 1. */
  readonly times?: number;
} & (
  | { readonly status: number; readonly errorType?: string }
  /** Closes the connection before the request takes effect, or after it but before the reply. */
  | { readonly cut: "before" | "after" }
  | { readonly delayMs: number }
);

export class Faults {
  readonly #pending: { readonly fault: Fault; left: number }[] = [];

  add(fault: Fault): void {
    this.#pending.push({ fault, left: fault.times ?? 1 });
  }

  take(route: Route): Fault | undefined {
    const index = this.#pending.findIndex(({ fault }) => fault.route === route);
    const entry = this.#pending[index];
    if (entry && --entry.left <= 0) this.#pending.splice(index, 1);
    return entry?.fault;
  }
}
