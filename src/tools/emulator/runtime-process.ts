// A runtime as a child process, and what it prints.

import { closeSync, mkdtempSync, openSync, readSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Subprocess } from "bun";
import { attempt } from "../../runtime/errors.js";
import { peakOfFamilyMB } from "./usage.js";

export interface ProcessOptions {
  readonly command: readonly string[];
  readonly cwd: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly onLine: (line: string) => void;
}

const READ_INTERVAL_MS = 25;

export class RuntimeProcess {
  /** Resolves with Lambda's words for the exit, once all output has been read. */
  readonly exited: Promise<string>;
  readonly #child: Subprocess;
  readonly #onLine: (line: string) => void;
  readonly #decoder = new TextDecoder();
  readonly #buffer = Buffer.allocUnsafe(1 << 16);
  #log: number | undefined;
  #partial = "";

  constructor({ command, cwd, env, onLine }: ProcessOptions) {
    // A file and not a pipe, so that all that was written before a reply can be read right after it.
    const folder = mkdtempSync(join(tmpdir(), "bunstrap-log-"));
    const output = openSync(join(folder, "log"), "a");
    try {
      // In a group of its own, so that a kill takes its children too.
      this.#child = Bun.spawn([...command], { cwd, env, stdio: ["ignore", output, output], detached: true });
      this.#log = openSync(join(folder, "log"), "r");
    } finally {
      closeSync(output);
      attempt(() => rmSync(folder, { recursive: true }), undefined);
    }
    this.#onLine = onLine;
    const reading = setInterval(() => this.readOutput(), READ_INTERVAL_MS).unref();
    this.exited = this.#child.exited.then((code) => {
      clearInterval(reading);
      this.kill();
      this.readOutput();
      if (this.#partial) onLine(this.#partial);
      closeSync(this.#log as number);
      this.#log = undefined;
      return describeExit(code, this.#child.signalCode);
    });
  }

  get pid(): number {
    return this.#child.pid;
  }

  /** Peak resident memory, where the system tells. */
  get peakMemoryMB(): number | undefined {
    return attempt(() => Math.ceil(peakOfFamilyMB(this.pid)) || undefined, undefined);
  }

  readOutput(): void {
    while (this.#log !== undefined) {
      const size = readSync(this.#log, this.#buffer);
      if (size === 0) return;
      const lines = this.#decoder.decode(this.#buffer.subarray(0, size), { stream: true }).split("\n");
      lines[0] = this.#partial + lines[0];
      this.#partial = lines.pop() as string;
      for (const line of lines) this.#onLine(line);
    }
  }

  kill(signal: NodeJS.Signals = "SIGKILL"): void {
    if (this.#log === undefined) return;
    try {
      process.kill(-this.pid, signal);
    } catch {
      // The group is gone, or the system has no groups.
      this.#child.kill(signal);
    }
  }
}

function describeExit(code: number, signal: string | number | null): string {
  if (signal) return `Runtime exited with error: signal: ${signal === "SIGKILL" ? "killed" : signal}`;
  return code === 0 ? "Runtime exited without providing a reason" : `Runtime exited with error: exit status ${code}`;
}
