import { gunzipSync, gzipSync } from "node:zlib";
import { defineFunction, type HookSet, mapError, ValidationError } from "bunstrap";
import Type from "typebox";

const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** Takes plain or gzipped requests, and gzips every reply, mapped errors included. */
const gzip: HookSet = {
  interceptors: {
    request: [(bytes) => (isGzip(bytes) ? gunzipSync(bytes, { maxOutputLength: 32 << 20 }) : bytes)],
    response: [(bytes) => gzipSync(bytes)],
  },
};

class UnknownGuest extends Error {}

export default defineFunction({
  use: [gzip],
  input: Type.Object({ name: Type.String({ minLength: 1 }) }),
  output: Type.Object({ status: Type.Integer(), message: Type.String() }),
  handle: ({ name }) => {
    if (name !== "Ada") throw new UnknownGuest();
    return { status: 200, message: `Welcome, ${name}!` };
  },
  errors: [
    mapError(UnknownGuest, () => ({ status: 404, message: "Who?" })),
    mapError(ValidationError, (error) => ({ status: error.source === "input" ? 400 : 500, message: error.message })),
  ],
});
