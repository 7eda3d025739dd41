// The S3 bucket through which a zip goes: the given one, or one that is made for the purpose.

import {
  type BucketLocationConstraint,
  CreateBucketCommand,
  HeadBucketCommand,
  PutBucketLifecycleConfigurationCommand,
  PutObjectCommand,
  S3Client,
  type S3ServiceException,
} from "@aws-sdk/client-s3";
import { GetCallerIdentityCommand, STSClient } from "@aws-sdk/client-sts";
import { UserError } from "../user-error.js";
import { unless } from "./aws.js";
import type { Deployment } from "./deployment.js";

/** Lambda keeps its own copy, so the bucket that we make need not. */
const KEPT_DAYS = 7;

export class BucketRefused extends UserError {}

/** Returns the bucket's name. */
export async function putInBucket(deployment: Deployment, Key: string, Body: Uint8Array): Promise<string> {
  const { wanted, lambda, found, progress } = deployment;
  const region = await lambda.config.region();
  // A local S3 has no host name for each bucket.
  const s3 = new S3Client({
    region,
    forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL),
  });
  const account = async (): Promise<string | undefined> =>
    found.roleArn?.split(":")[4] ?? (await new STSClient({ region }).send(new GetCallerIdentityCommand())).Account;
  // Anyone can guess our bucket's name and take it first, so each call insists on the owner.
  const owner = wanted.bucket ? undefined : await account();
  const bucket = { Bucket: wanted.bucket ?? `bunstrap-${owner}-${region}`, ExpectedBucketOwner: owner };
  found.bucket = bucket.Bucket;
  try {
    if (!wanted.bucket && !(await unless("NotFound", s3.send(new HeadBucketCommand(bucket))))) {
      progress.step(`Creating the bucket ${bucket.Bucket}`);
      await create(s3, bucket, region);
    }
    progress.step(`Uploading to ${bucket.Bucket}`);
    await s3.send(new PutObjectCommand({ ...bucket, Key, Body }));
    return bucket.Bucket;
  } catch (error) {
    // The answer to a HEAD has no body, so the SDK has no words for it.
    const { $metadata, name } = error as S3ServiceException;
    if ($metadata?.httpStatusCode !== 403 || !/^(Unknown|AccessDenied|Forbidden|403)/.test(name)) throw error;
    throw new BucketRefused(
      `S3 denied access to the bucket ${bucket.Bucket}: another account owns it, or your identity may not use it\nName one of yours with --bucket, or see the permissions in docs/deploy.md`,
    );
  }
}

async function create(s3: S3Client, bucket: { Bucket: string }, region: string): Promise<void> {
  const location = region === "us-east-1" ? undefined : { LocationConstraint: region as BucketLocationConstraint };
  await unless(
    "BucketAlreadyOwnedByYou",
    s3.send(new CreateBucketCommand({ Bucket: bucket.Bucket, CreateBucketConfiguration: location })),
  );
  const rule = {
    ID: "expire",
    Status: "Enabled",
    Filter: { Prefix: "bunstrap/" },
    Expiration: { Days: KEPT_DAYS },
  } as const;
  await s3.send(new PutBucketLifecycleConfigurationCommand({ ...bucket, LifecycleConfiguration: { Rules: [rule] } }));
}
