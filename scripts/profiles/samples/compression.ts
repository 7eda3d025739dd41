import { PassThrough, Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip, gunzipSync, gzipSync } from "node:zlib";

export async function handler(event: object): Promise<unknown> {
  const json = gunzipSync(gzipSync(JSON.stringify(event)));
  const output = new PassThrough();
  const piped = pipeline(Readable.from([json]), createGzip(), createGunzip(), output);
  const web = new Blob([json]).stream().pipeThrough(new TextDecoderStream()).pipeThrough(new TransformStream());
  return Promise.all([text(output), Array.fromAsync(web), piped]);
}
