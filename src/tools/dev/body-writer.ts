/** A response body that is written piece by piece. A slow client holds the writer back; one that has left does not. */
export class BodyWriter {
  readonly #pipe = new TransformStream<Uint8Array, Uint8Array>();
  readonly #writer = this.#pipe.writable.getWriter();
  readonly readable: ReadableStream<Uint8Array> = this.#pipe.readable;

  constructor(request: Request) {
    // A body that was never read would otherwise hold the writer for ever.
    request.signal.addEventListener("abort", () => this.readable.cancel().catch(ignore));
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.#writer.write(bytes).catch(ignore);
  }

  end(): Promise<void> {
    return this.#writer.close().catch(ignore);
  }

  /** Cuts the connection, so that the client knows that the body is not whole. */
  abort(): Promise<void> {
    return this.#writer.abort().catch(ignore);
  }
}

function ignore(): void {}
