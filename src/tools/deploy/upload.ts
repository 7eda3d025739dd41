// Gets a zip to Lambda: directly if it fits, else through S3.

import { readFileSync } from "node:fs";
import {
  type BucketLocationConstraint,
  CreateBucketCommand,
  HeadBucketCommand,
  PutBucketLifecycleConfigurationCommand,
  PutObjectCommand,
  S3Client,
} from "@aws-sdk/client-s3";
import { GetCallerIdentityCommand, STSClient } from "@aws-sdk/client-sts";
import { DIRECT_UPLOAD_LIMIT } from "../build/package/zip.js";
import { unless } from "./aws.js";
import type { Deployment, Step } from "./plan.js";

/** Lambda keeps its own copy, so the bucket that we make need not. */
const KEPT_DAYS = 7;

type Source = { readonly ZipFile: Uint8Array } | { readonly S3Bucket: string; readonly S3Key: string };

export class Upload {
  /** As Lambda reports it. */
  readonly sha256: string;
  /** Where Lambda finds the zip, once the steps have run. */
  source: Source;
  readonly #zip: Uint8Array;
  readonly #deployment: Deployment;

  constructor(deployment: Deployment, zipPath: string) {
    this.#deployment = deployment;
    this.#zip = readFileSync(zipPath);
    this.sha256 = Bun.SHA256.hash(this.#zip, "base64");
    this.source = { ZipFile: this.#zip };
  }

  get size(): string {
    return `${(this.#zip.length / 2 ** 20).toFixed(1)} MB`;
  }

  steps(): Step[] {
    const { bucket } = this.#deployment.wanted;
    if (!bucket && this.#zip.length <= DIRECT_UPLOAD_LIMIT) return [];
    const place = bucket ?? "bunstrap-<account>-<region>, creating it if needed";
    return [{ description: `Upload the zip to the S3 bucket ${place}`, run: () => this.#put() }];
  }

  async #put(): Promise<void> {
    const { wanted, lambda } = this.#deployment;
    const region = await lambda.config.region();
    // A local S3 has no host name for each bucket.
    const s3 = new S3Client({
      region,
      forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL),
    });
    const bucket = wanted.bucket ? { Bucket: wanted.bucket } : await this.#ownBucket(s3, region);
    const Key = `bunstrap/${wanted.name}/${Buffer.from(this.sha256, "base64").toString("hex")}.zip`;
    await s3.send(new PutObjectCommand({ ...bucket, Key, Body: this.#zip }));
    this.source = { S3Bucket: bucket.Bucket, S3Key: Key };
  }

  async #ownBucket(s3: S3Client, region: string): Promise<{ Bucket: string }> {
    const account =
      this.#deployment.found.roleArn?.split(":")[4] ??
      (await new STSClient({ region }).send(new GetCallerIdentityCommand())).Account;
    // Anyone can guess this name and take it first, so each call insists on the owner.
    const bucket = { Bucket: `bunstrap-${account}-${region}`, ExpectedBucketOwner: account };
    if (await unless("NotFound", s3.send(new HeadBucketCommand(bucket)))) return bucket;

    const location = region === "us-east-1" ? undefined : { LocationConstraint: region as BucketLocationConstraint };
    const create = new CreateBucketCommand({ Bucket: bucket.Bucket, CreateBucketConfiguration: location });
    await unless("BucketAlreadyOwnedByYou", s3.send(create));
    const rule = {
      ID: "expire",
      Status: "Enabled",
      Filter: { Prefix: "bunstrap/" },
      Expiration: { Days: KEPT_DAYS },
    } as const;
    await s3.send(new PutBucketLifecycleConfigurationCommand({ ...bucket, LifecycleConfiguration: { Rules: [rule] } }));
    return bucket;
  }
}
