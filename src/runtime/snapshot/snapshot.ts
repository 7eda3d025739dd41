// SnapStart: init runs once, and each execution environment is a clone of the memory that it left.

import { type ClientOptions, RuntimeClient } from "../client.js";
import { describeError, namedError } from "../errors.js";
import { type Hook, hooks } from "../hooks.js";
import { keepNoConnections } from "./connections.js";
import { guardRandomness } from "./randomness.js";

/** It must exist before the user's code loads. */
export class Snapshot {
  readonly #renewRandomness = guardRandomness();
  readonly #connections = keepNoConnections();

  /** Resolves in a clone. */
  async take(options: ClientOptions): Promise<void> {
    await this.#connections.closeSessions();
    // Like destructors, these run in reverse.
    await runHooks(hooks().beforeSnapshot.toReversed(), "Runtime.BeforeSnapshotError");
    await this.#connections.closeSessions();
    await new RuntimeClient(options).awaitRestore();
  }

  async restore(): Promise<void> {
    this.#connections.release();
    if (!(await this.#renewRandomness()))
      console.warn("A worker is busy, and draws the same random values as its clones until its event loop turns");
    await runHooks(hooks().afterRestore, "Runtime.AfterRestoreError");
  }
}

async function runHooks(list: readonly Hook[], errorType: string): Promise<void> {
  try {
    for (const hook of list) await hook();
  } catch (cause) {
    throw namedError(errorType, describeError(cause).errorMessage, { cause });
  }
}
