import { GetObjectCommand, ListObjectsV2Command, PutObjectTaggingCommand, S3Client } from "@aws-sdk/client-s3";

const s3 = new S3Client({ forcePathStyle: true });

export async function handler(): Promise<unknown> {
  const object = { Bucket: "photos", Key: "cat.jpg" };
  await s3.send(new ListObjectsV2Command({ Bucket: object.Bucket }));
  await s3.send(new PutObjectTaggingCommand({ ...object, Tagging: { TagSet: [{ Key: "seen", Value: "yes" }] } }));
  return (await s3.send(new GetObjectCommand(object))).Body?.transformToString();
}
