import type { HeaderSource } from "./invocation.js";
import type { Body } from "./service.js";

export type HeaderRecord = Readonly<Record<string, string>>;

export interface HttpReply {
  readonly status: number;
  readonly headers: HeaderSource;
  readonly body: Uint8Array;
}

/**
 * HTTP to the Runtime API, one request at a time, with no timeout and no proxy.
 * A request rejects when its connection fails; the next one connects again.
 */
export interface Transport {
  get(path: string): Promise<HttpReply>;
  post(path: string, headers: HeaderRecord, body: Body): Promise<HttpReply>;
  /** Rejects the `get` that is waiting, if one is. */
  cancel(): void;
}

/** An address is `host:port`. */
export interface TransportClass {
  new (address: string): Transport;
  /** Starts any set-up that can go on in the background while the function initializes. */
  prepare?(address: string): void;
}
