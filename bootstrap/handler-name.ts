// Which export a program serves that several functions share.

import { HANDLER_PREFIX, STAMP } from "../src/runtime/code-file.js";
import { namedError } from "../src/runtime/errors.js";

export async function handlerName(): Promise<string> {
  if (BUNSTRAP_HANDLER_SOURCE === "stamp")
    return (await Bun.file(`${BUNSTRAP_CODE_FOLDER}/${STAMP}/handler`).text()).trimEnd();
  const setting = process.env._HANDLER ?? "";
  const name = setting.startsWith(HANDLER_PREFIX) ? setting.slice(HANDLER_PREFIX.length) : BUNSTRAP_HANDLER;
  if (name) return name;
  throw namedError(
    "Runtime.HandlerNotFound",
    `Several functions share this code. Set this one's handler to ${HANDLER_PREFIX}NAME, with the name of its export, in place of "${setting}"`,
  );
}
