// Gets a zip to Lambda: inside the call if it fits, else through S3.

import type { FunctionCode } from "@aws-sdk/client-lambda";
import { DIRECT_UPLOAD_LIMIT } from "../build/artifacts/zip.js";
import type { Sharing } from "../build/options.js";
import { once } from "../build/reuse/sharing.js";
import { megabytes } from "../size.js";
import { isRoleDelay } from "./aws.js";
import type { Deployment, Step } from "./deployment.js";

/** Below this size, sending a zip again is quicker than going through S3. */
const QUICK_BYTES = 10 * 2 ** 20;

const hashes = new WeakMap<Uint8Array, string>();

export class ZipUpload {
  readonly sha256: string;
  readonly size: string;
  readonly #deployment: Deployment;
  readonly #name: string;
  readonly #zip: Uint8Array;
  readonly #sharing: Sharing | undefined;
  #source: FunctionCode;
  /** Whether going through S3 would help, and has not been tried. */
  #mayStage: boolean;

  constructor(deployment: Deployment, name: string, zip: Uint8Array, sharing?: Sharing) {
    this.sha256 = hashes.get(zip) ?? Bun.SHA256.hash(zip, "base64");
    hashes.set(zip, this.sha256);
    this.#sharing = sharing;
    this.size = megabytes(zip.length);
    this.#deployment = deployment;
    this.#name = name;
    this.#zip = zip;
    this.#source = { ZipFile: zip };
    this.#mayStage = zip.length > QUICK_BYTES;
  }

  steps(ahead: boolean): Step[] {
    const { bucket } = this.#deployment.wanted;
    const must = bucket !== undefined || this.#zip.length > DIRECT_UPLOAD_LIMIT;
    if (!must && !((ahead || this.#sharing) && this.#mayStage)) return [];
    const description = `Upload the zip of ${this.#name} to ${bucket ? `the S3 bucket ${bucket}` : "bunstrap's S3 bucket, creating it if needed"}${this.#sharing ? ", once for all that share it" : ""}`;
    return [{ description, prepares: true, run: () => (must ? this.#stage() : this.#stageIfAllowed()) }];
  }

  async send<T>(call: (source: FunctionCode) => Promise<T>): Promise<T> {
    try {
      return await call(this.#source);
    } catch (error) {
      // Lambda refuses a request that took five minutes to arrive, and S3 does not.
      const helps = isRoleDelay(error) || /Signature expired/.test((error as Error).message);
      if (helps && this.#mayStage && (await this.#stageIfAllowed())) return call(this.#source);
      throw error;
    }
  }

  async #stage(): Promise<void> {
    this.#mayStage = false;
    const { region, bucket } = this.#deployment.wanted;
    this.#source = await once(this.#sharing, `upload ${[this.sha256, region, bucket]}`, async () => {
      const S3Key = `bunstrap/${this.#name}/${Buffer.from(this.sha256, "base64").toString("hex")}.zip`;
      const { putInBucket } = await import("./bucket.js");
      return { S3Bucket: await putInBucket(this.#deployment, S3Key, this.#zip), S3Key };
    });
  }

  /** A zip that fits a direct upload must not need permissions for S3. */
  async #stageIfAllowed(): Promise<boolean> {
    const { BucketRefused } = await import("./bucket.js");
    try {
      await this.#stage();
      return true;
    } catch (error) {
      if (!(error instanceof BucketRefused)) throw error;
      this.#deployment.progress.step("S3 denied access, so the zip goes to Lambda directly");
      return false;
    }
  }
}
