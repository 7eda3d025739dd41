import { attempt } from "./errors.js";
import type { Body } from "./service.js";
import type { HeaderRecord, HttpReply, Transport } from "./transport.js";

// Taken before user code loads, because tracers and mocks patch the global.
const nativeFetch = globalThis.fetch;

const ACCEPTED: HttpReply = { status: 202, headers: { get: () => null }, body: new Uint8Array() };

/** Makes Bun's HTTP thread read the root certificates while init goes on. There is no such socket, so nothing is sent. */
export function loadTlsRoots(): void {
  nativeFetch("https://localhost/", { unix: "/dev/null/none", proxy: false }).catch(() => {});
}

export class FetchTransport implements Transport {
  readonly #origin: string;
  #polls = new AbortController();

  constructor(address: string) {
    this.#origin = `http://${address}`;
  }

  /** Bun starts its HTTP thread on first use. This takes a millisecond off a cold start. */
  static prepare(address: string): void {
    // A bad address is reported by the first poll.
    attempt(() => nativeFetch.preconnect(`http://${address}`), undefined);
  }

  get(path: string): Promise<HttpReply> {
    // Otherwise HTTP_PROXY would capture the poll, and five idle minutes would abort it.
    return this.#send(path, { proxy: false, timeout: false, signal: this.#polls.signal });
  }

  post(path: string, headers: HeaderRecord, body: Body): Promise<HttpReply> {
    return this.#send(path, { proxy: false, timeout: false, method: "POST", headers, body });
  }

  cancel(): void {
    this.#polls.abort();
    this.#polls = new AbortController();
  }

  async #send(path: string, init: BunFetchRequestInit): Promise<HttpReply> {
    const response = await nativeFetch(this.#origin + path, init);
    // "Accepted" says all there is to say, and reading more of it would slow every invocation.
    if (response.status === 202) return ACCEPTED;
    return { status: response.status, headers: response.headers, body: await response.bytes() };
  }
}
