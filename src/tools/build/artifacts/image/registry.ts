// One repository of an OCI registry: signing in, redirects and retries, then pulls and pushes.

import { fieldsOf } from "../../../../runtime/fields.js";
import { UserError } from "../../../user-error.js";
import type { Progress } from "../../options.js";
import { type Blob, MEDIA } from "./format.js";

export interface RegistryOptions {
  readonly origin: string;
  readonly repository: string;
  /** `user:password` in base64. */
  readonly basic?: string | undefined;
  readonly progress: Progress;
}

/** The registry could not be reached, or said that it may do better later. */
export class RegistryUnavailable extends UserError {}

/** It asks us to slow down. ECR Public allows one anonymous pull a second, for all the builds of a machine. */
class Throttled extends RegistryUnavailable {
  readonly waitMs: number;

  constructor(retryAfter: string | null) {
    super("HTTP 429");
    this.waitMs = Math.min(Number(retryAfter) || 1, MAX_WAIT_S) * 1000;
  }
}

interface Call {
  readonly method?: string;
  readonly headers?: Readonly<Record<string, string>>;
  /** Called for each try, as a stream can be sent only once. */
  readonly body?: () => Bun.BodyInit;
}

const RETRY_DELAYS_MS = [100, 400, 1600];
const THROTTLED_TRIES = 12;
const MAX_WAIT_S = 30;
const PROGRESS_EVERY_MS = 2000;
const PART_BYTES = 1 << 18;
const MANIFEST_TYPES = [MEDIA.index, MEDIA.manifest, MEDIA.dockerIndex, MEDIA.dockerManifest].join(", ");

export class Registry {
  readonly #options: RegistryOptions;
  #authorization: string | undefined;

  constructor(options: RegistryOptions) {
    this.#options = options;
  }

  manifest(version: string): Promise<Uint8Array> {
    return this.#read(`manifests/${version}`, { headers: { accept: MANIFEST_TYPES } });
  }

  blob(digest: string): Promise<Uint8Array> {
    return this.#read(`blobs/${digest}`, {});
  }

  has({ digest }: Blob): Promise<boolean> {
    return this.#retrying(async () => (await this.#send(`blobs/${digest}`, { method: "HEAD" }, 404)).ok);
  }

  /** In one stream, as Docker does it. A retry starts over. */
  pushBlob({ bytes, digest }: Blob, onProgress: (share: number) => void): Promise<unknown> {
    const headers = { "content-type": "application/octet-stream" };
    const nextUrl = ({ headers, url }: Response): URL => new URL(headers.get("location") ?? "", url);
    return this.#retrying(async () => {
      const opened = await this.#send("blobs/uploads/", { method: "POST" });
      const body = (): AsyncIterable<Uint8Array> => partsOf(bytes, onProgress);
      const end = nextUrl(await this.#send(nextUrl(opened).href, { method: "PATCH", headers, body }));
      return this.#send(`${end.href}${end.search ? "&" : "?"}digest=${digest}`, { method: "PUT", headers });
    });
  }

  pushManifest({ bytes, mediaType }: Blob, tag: string): Promise<unknown> {
    const call = { method: "PUT", headers: { "content-type": mediaType }, body: (): Uint8Array => bytes };
    return this.#retrying(() => this.#send(`manifests/${tag}`, call));
  }

  #read(path: string, call: Call): Promise<Uint8Array> {
    return this.#retrying(async () => (await this.#send(path, call)).bytes()).catch((error: unknown) => {
      if (!this.#options.basic || error instanceof RegistryUnavailable) throw error;
      // ECR Public refuses a login that has expired, even for an image that needs none.
      return new Registry({ ...this.#options, basic: undefined }).#read(path, call).catch(() => Promise.reject(error));
    });
  }

  async #retrying<T>(work: () => Promise<T>): Promise<T> {
    for (let tries = 0; ; tries++) {
      try {
        return await work();
      } catch (error) {
        if (error instanceof UserError && !(error instanceof RegistryUnavailable)) throw error;
        // With a random part, so that builds side by side do not collide again.
        const delay =
          error instanceof Throttled && tries < THROTTLED_TRIES
            ? error.waitMs * (1 + Math.random())
            : RETRY_DELAYS_MS[tries];
        // The error of a failed fetch may quote a signed URL, and its code does not.
        const cause =
          error instanceof UserError ? error.message : ((error as NodeJS.ErrnoException).code ?? "no answer");
        if (delay === undefined)
          throw new RegistryUnavailable(
            `${this.#options.origin} is unavailable (${cause}). Check the network, then try again`,
          );
        this.#options.progress.step(`Trying the registry again (${cause})`);
        await Bun.sleep(delay);
      }
    }
  }

  /** `fetch` follows redirects, and drops the credentials when one leads to another origin. */
  async #send(path: string, { method = "GET", headers, body }: Call, allowed?: number): Promise<Response> {
    const { origin, repository } = this.#options;
    const url = new URL(path, `${origin}/v2/${repository}/`);
    const isOwn = (address: string): boolean => new URL(address).origin === new URL(origin).origin;
    const send = (): Promise<Response> => {
      const authorization = isOwn(url.href) && this.#authorization;
      return fetch(url, { method, headers: { ...headers, ...(authorization && { authorization }) }, body: body?.() });
    };
    let response = await send();
    if (response.status === 401 && isOwn(response.url)) {
      await this.#signIn(response.headers.get("www-authenticate") ?? "");
      response = await send();
    }
    if (response.ok || response.status === allowed) return response;
    throw await this.#refusal(response);
  }

  async #signIn(challenge: string): Promise<void> {
    const basic = this.#options.basic && `Basic ${this.#options.basic}`;
    this.#authorization = basic;
    const fields = [...challenge.matchAll(/(\w+)=(?:"([^"]*)"|([^\s,]+))/g)];
    const {
      realm,
      service,
      scope = "",
    } = Object.fromEntries(fields.map(([, key, quoted, bare]) => [key, quoted ?? bare]));
    if (!/^bearer/i.test(challenge) || !realm) return;
    const url = new URL(realm);
    if (url.protocol !== "https:" && this.#options.origin.startsWith("https:"))
      throw new UserError(`${this.#options.origin} asks to sign in without TLS. Use another registry`);
    if (service) url.searchParams.set("service", service);
    for (const item of (scope || `repository:${this.#options.repository}:pull`).split(" "))
      url.searchParams.append("scope", item);
    const response = await fetch(url, { headers: basic ? { authorization: basic } : {} });
    if (!response.ok) throw await this.#refusal(response);
    const { token, access_token } = fieldsOf(await response.json());
    this.#authorization = `Bearer ${token ?? access_token}`;
  }

  async #refusal(response: Response): Promise<UserError> {
    const { status } = response;
    if (status === 429) return new Throttled(response.headers.get("retry-after"));
    if (status >= 500 || status === 408) return new RegistryUnavailable(`HTTP ${status}`);
    const { errors } = fieldsOf<{ errors: { message?: string }[] }>(await response.json().catch(() => undefined));
    const reason = errors?.[0]?.message ?? "";
    const advice = [401, 403].includes(status)
      ? "Check that you are signed in, and allowed to use it"
      : "Check its name";
    const { origin, repository } = this.#options;
    return new UserError(`${origin} answered ${`${status} ${reason}`.trim()} for ${repository}. ${advice}`);
  }
}

async function* partsOf(bytes: Uint8Array, onProgress: (share: number) => void): AsyncIterable<Uint8Array> {
  let reportedAt = performance.now();
  for (let at = 0; at < bytes.length; at += PART_BYTES) {
    if (performance.now() - reportedAt > PROGRESS_EVERY_MS) {
      reportedAt = performance.now();
      onProgress(at / bytes.length);
    }
    yield bytes.subarray(at, at + PART_BYTES);
  }
}
