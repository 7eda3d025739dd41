import { type Awaitable, type Body, BYTES_TYPE, isBody, type Reply } from "../../runtime/service.js";

/** What a raw function returned, as a reply. */
export function toReply(returned: unknown): Awaitable<Reply> {
  if (isBody(returned)) return returned;
  if (returned instanceof ArrayBuffer) return new Uint8Array(returned);
  const source = returned as AsyncIterable<unknown> | undefined;
  if (typeof source?.[Symbol.asyncIterator] === "function") return beginStream(source);
  throw new TypeError(
    `A raw function must return a Uint8Array, a string or a stream, not ${typeof returned}. For JSON, use defineFunction`,
  );
}

/** Waits for the first chunk: an error before it is an ordinary one, which a mapper can still answer. */
async function beginStream(source: AsyncIterable<unknown>): Promise<Reply> {
  const chunks = checked(source);
  let first: IteratorResult<Body> | undefined = await chunks.next();
  const iterator: AsyncIterator<Body> = {
    async next() {
      const result = first ?? chunks.next();
      first = undefined;
      return result;
    },
    return: () => chunks.return(undefined),
  };
  return { contentType: BYTES_TYPE, chunks: { [Symbol.asyncIterator]: () => iterator } };
}

async function* checked(source: AsyncIterable<unknown>): AsyncGenerator<Body> {
  for await (const chunk of source) {
    if (!isBody(chunk))
      throw new TypeError(`Each chunk of a stream must be a Uint8Array or a string, not ${typeof chunk}`);
    yield chunk;
  }
}
