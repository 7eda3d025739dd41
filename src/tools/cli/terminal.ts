// Everything but a command's result goes to stderr, so that stdout can be piped.

import { createInterface } from "node:readline/promises";
import type { Progress } from "../build/options.js";
import { megabytes } from "../size.js";
import { UserError } from "../user-error.js";

export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const CODES = { dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

export function paint(style: keyof typeof CODES, text: string, stream: NodeJS.WriteStream = process.stderr): string {
  return stream.isTTY && !process.env.NO_COLOR ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;
}

export function note(text: string): void {
  process.stderr.write(`${text}\n`);
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** A function's own words, which must not move the cursor or restyle the terminal. */
export function asText(text: string): string {
  const lines = Bun.stripANSI(text).replace(/\r\n?/g, "\n");
  return lines.replace(/[^\P{Cc}\n\t]/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

export function printError(message: string): void {
  note(`${paint("red", "error:")} ${asText(message)}`);
}

export function isPlatformLine(line: string): boolean {
  return /^(START|END|REPORT) RequestId: /.test(line);
}

export function printLog(line: string, label = ""): void {
  note(label + (isPlatformLine(line) ? paint("dim", asText(line)) : asText(line)));
}

/** Resolves on Ctrl-C and its kin, which then no longer end the process: the caller cleans up first. */
export function interrupted(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, () => resolve());
  });
}

/** One Ctrl-C can come twice: from the terminal, and from the program that started us. */
const SAME_SIGNAL_MS = 500;

/** The first Ctrl-C aborts the signal, so that the work can end in good order. The second leaves at once. */
export function stopSignal(onFirst: string, onSecond: string): AbortSignal {
  const stop = new AbortController();
  let firstAt = 0;
  const onSignal = (): void => {
    if (!stop.signal.aborted) {
      firstAt = performance.now();
      note(onFirst);
      stop.abort();
    } else if (performance.now() - firstAt > SAME_SIGNAL_MS) {
      note(onSecond);
      process.exit(130);
    }
  };
  for (const name of STOP_SIGNALS) process.on(name, onSignal);
  return stop.signal;
}

export function listed(title: string, items: readonly string[]): string {
  return [title, ...items.map((item) => `  ${item}`)].join("\n");
}

export function canAsk(): boolean {
  return Boolean(process.stdin.isTTY && process.stderr.isTTY);
}

/** Anything but a yes is a no. */
export async function confirm(question: string): Promise<boolean> {
  const lines = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => lines.once("close", () => resolve("")));
  const answer = await Promise.race([lines.question(`${question} [y/N] `).catch(() => ""), closed]);
  lines.close();
  return /^y(es)?$/i.test(answer.trim());
}

/** Throws `refusal` unless the user says yes. */
export async function requireYes(question: string, refusal: string): Promise<void> {
  if (!canAsk()) throw new UserError(`${refusal}. With no terminal to ask on, add --yes`);
  if (!(await confirm(question))) throw new UserError(refusal);
}

export const progress: Progress = {
  step: (message) => note(paint("dim", `${message}…`)),
  note,
  warn: (message) => note(`${paint("yellow", "warning:")} ${asText(message)}`),
};

export function size(bytes: number): string {
  return bytes < 2 ** 20 ? `${(bytes / 2 ** 10).toFixed(1)} KB` : megabytes(bytes);
}
