// Every write blocks until it is done: a queued line would be lost to a crash or to the freeze.

import { LEVELS, type Level, type Output, wantsJson } from "./logger.js";

// Bun's own console.log waits out a full pipe, and needs no module loaded.
const print = console.log;

export function processOutput(): Output {
  const fd = Number(process.env._LAMBDA_TELEMETRY_LOG_FD);
  delete process.env._LAMBDA_TELEMETRY_LOG_FD;
  if (fd > 0) return { line: (text, level) => writeFully(fd, telemetryFrame(text, level)), raw: writeFully };
  // Lambda makes a log event of each line, and shows a carriage return as a line break.
  return { line: (text) => print(text.replaceAll("\n", "\r")), raw: writeFully };
}

function writeFully(fd: number, bytes: Uint8Array): void {
  const { writeSync } = process.getBuiltinModule("node:fs");
  for (let offset = 0; offset < bytes.length; ) {
    try {
      offset += writeSync(fd, bytes, offset);
    } catch (error) {
      // Anything but a full pipe means that the log is gone, and there is nowhere to say so.
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return;
      Bun.sleepSync(1);
    }
  }
}

function telemetryFrame(text: string, level: Level = "INFO"): Uint8Array {
  const json = wantsJson();
  const message = Buffer.from(json ? text : `${text}\n`);
  const head = Buffer.alloc(16);
  head.writeUInt32BE((json ? 0xa55a0002 : 0xa55a0003) + 4 * (LEVELS.indexOf(level) + 1), 0);
  head.writeUInt32BE(message.length, 4);
  head.writeBigUInt64BE(BigInt(Date.now()) * 1000n, 8);
  return Buffer.concat([head, message]);
}
