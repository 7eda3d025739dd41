// Where no one sets a function's handler, one program still serves several: each copy gets its export's name written in.

import { STAMP } from "../../../runtime/code-file.js";
import { UserError } from "../../user-error.js";

/** The text of the embedded file, as long as any handler that Lambda takes. */
export const BLANK_STAMP = `${STAMP} is blank`.padEnd(128, "\n");

export function stamp(compiled: Buffer, handler: string): void {
  const at = compiled.lastIndexOf(BLANK_STAMP);
  if (Buffer.byteLength(handler) > BLANK_STAMP.length)
    throw new UserError(`The name ${handler} is too long. Rename it`);
  compiled.fill("\n", at, at + BLANK_STAMP.length).write(handler, at);
}
