// Prints a function's result: its exact bytes to a pipe, and as harmless text to a terminal.

import type { Invoker } from "../emulator/local-function.js";
import { asText, paint, printError } from "./terminal.js";

export class ResultPrinter {
  readonly #decoder = new TextDecoder();
  #atLineStart = true;

  write(bytes: Uint8Array, failed = false): Promise<unknown> {
    if (bytes.length > 0) this.#atLineStart = bytes.at(-1) === 0x0a;
    const text = (): string => asText(this.#decoder.decode(bytes, { stream: true }));
    const output = process.stdout.isTTY ? paint(failed ? "red" : "green", text(), process.stdout) : bytes;
    return new Promise((resolve) => process.stdout.write(output, resolve));
  }

  async end(bytes: Uint8Array, failed: boolean, endsLine = process.stdout.isTTY): Promise<void> {
    await this.write(bytes, failed);
    if (endsLine && !this.#atLineStart) await this.write(Buffer.from("\n"));
  }
}

/** True if the function succeeded. A streamed result is printed as it comes. */
export async function invokeAndPrint(target: Invoker, event: Uint8Array, endsLine?: boolean): Promise<boolean> {
  const printer = new ResultPrinter();
  const { outcome } = await target.invoke(event, {
    onChunk: (chunk) => printer.write(chunk),
    // A stream's last line ends before the log goes on.
    onAnswer: ({ streamed, body }) => void (streamed && printer.end(body, false, endsLine)),
  });
  const { body, error, streamed } = outcome;
  await printer.end(body, error !== undefined, endsLine);
  if (error && streamed) printError(`The stream broke off: ${error.errorType}: ${error.errorMessage}`);
  return !error;
}
