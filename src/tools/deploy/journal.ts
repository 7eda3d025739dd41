// What this process has sent to AWS. Undoing reads it, so that no one else's change is ever undone.

import { UserError } from "../user-error.js";
import { isRefusal } from "./aws.js";
import type { State } from "./state.js";

export interface Reversal {
  readonly description: string;
  /** Resolves with false if the change turns out not to have been made. */
  undo(): Promise<unknown>;
}

/** Another deploy, or a person, has changed the function. They may rely on what this one has done so far. */
export class Overtaken extends UserError {
  constructor(message = "Someone else changed the function meanwhile. Deploy again") {
    super(message);
  }
}

export class Journal {
  /** The changes that the running code may not suit, until new code serves. */
  reversals: Reversal[] = [];
  code: "earlier" | "new" | "unknown" = "earlier";
  /** The function has new code that fails until its settings follow. */
  isBroken = false;
  /** Whether the step that failed has taken effect all the same. */
  tookEffect = false;
  /** The function, as this process has last seen or made it. */
  expected: State | undefined;
  /** The parts of it that this process has set. */
  readonly sent = new Set<keyof State>();

  noteLive(): void {
    [this.code, this.reversals] = ["new", []];
  }

  /** For a call that makes new code serve. It can fail after Lambda has acted on it, so `isLive` then looks. */
  async goLive(call: () => Promise<unknown>, isLive: () => Promise<boolean>): Promise<void> {
    try {
      await call();
      this.noteLive();
    } catch (error) {
      const mayHaveActed = !isRefusal(error) && !(error instanceof Overtaken);
      const answer = mayHaveActed && (await isLive().catch(() => undefined));
      this.tookEffect = answer === true;
      if (answer) this.noteLive();
      else if (answer === undefined) this.code = "unknown";
      throw error;
    }
  }
}
