// Bun compiles a program as ES modules, which are always strict, or else as CommonJS. We need both in one.
// So each script goes in as an embedded file that holds its bytecode, and afterwards its row in the
// executable's table of modules is changed to say that it is CommonJS.

import { UserError } from "../../user-error.js";
import { payloadSection } from "./payload.js";

/** The folder of embedded files that holds them. */
export const SCRIPTS_FOLDER = "~scripts";

/** Offsets in a row. Each of the first three is a start and a length, counted from the start of the payload. */
const ROW = { name: 0, text: 8, bytecode: 24, kind: 48, length: 52 };
/** The table's start and length lie this far before the payload's end. */
const TABLE_FROM_END = 40;
/** The payload starts with its own length. */
const LENGTH_BYTES = 8;
/** A row's `kind` is four bytes: the encoding, the loader, the format, and whether it is for a browser. */
const KINDS = { embeddedFile: [0, 5, 0], latin1: [1, 1, 2, 0], utf16: [2, 1, 2, 0] };
const BYTECODE_ALIGNMENT = 128;
/** Room to align the text and the bytecode in place, with a zero between them. */
const SLACK = BYTECODE_ALIGNMENT + 4;
const FOOTER = 12;

/** The embedded file: the text, room, the bytecode, and a footer with both lengths and the text's width. */
export function scriptFile(text: string, bytecode: Uint8Array): Buffer {
  const isWide = /[^\0-\x7f]/.test(text);
  const encoded = Buffer.from(text, isWide ? "utf16le" : "latin1");
  const footer = Uint32Array.of(encoded.length, bytecode.length, Number(isWide));
  return Buffer.concat([encoded, Buffer.alloc(SLACK), bytecode, Buffer.from(footer.buffer)]);
}

/** Turns the embedded scripts of a compiled executable into modules, in place. */
export function activateScripts(executable: Buffer): void {
  const start = payloadSection(executable).offset + LENGTH_BYTES;
  const payload = executable.subarray(start, start + executable.readUInt32LE(start - LENGTH_BYTES));
  const table = partAt(payload, payload.length - TABLE_FROM_END);
  for (let at = 0; at < table.length; at += ROW.length) {
    const row = table.byteOffset - payload.byteOffset + at;
    if (partAt(payload, row + ROW.name).includes(`/root/${SCRIPTS_FOLDER}/`)) activate(payload, row);
  }
}

function partAt(payload: Buffer, pointer: number): Buffer {
  const start = payload.readUInt32LE(pointer);
  return payload.subarray(start, start + payload.readUInt32LE(pointer + 4));
}

function activate(payload: Buffer, row: number): void {
  if (!KINDS.embeddedFile.every((byte, index) => payload[row + ROW.kind + index] === byte))
    throw new UserError("This Bun lays its executables out in a way that bunstrap does not know. Use another --bun");
  const [start, file] = [payload.readUInt32LE(row + ROW.text), Buffer.from(partAt(payload, row + ROW.text))];
  const [textLength = 0, codeLength = 0, isWide = 0] = [0, 4, 8].map((at) =>
    file.readUInt32LE(file.length - FOOTER + at),
  );
  const codeAt = start + textLength + SLACK;
  const place = (field: number, at: number, bytes: Buffer): void => {
    payload.set(bytes, at);
    payload.writeUInt32LE(at, row + field);
    payload.writeUInt32LE(bytes.length, row + field + 4);
  };
  payload.fill(0, start, start + file.length);
  place(ROW.text, start + (isWide ? start % 2 : 0), file.subarray(0, textLength));
  const aligned = codeAt - ((codeAt + LENGTH_BYTES) % BYTECODE_ALIGNMENT);
  place(ROW.bytecode, aligned, file.subarray(textLength + SLACK, textLength + SLACK + codeLength));
  payload.set(isWide ? KINDS.utf16 : KINDS.latin1, row + ROW.kind);
}
