import { GetObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { getSignedUrl } from "@aws-sdk/s3-request-presigner";
const s3 = new S3Client({ forcePathStyle: true });
const command = () => new GetObjectCommand({ Bucket: "photos", Key: "a b" });
export const handler = async () => [
  JSON.parse(await (await s3.send(command())).Body.transformToString()).path,
  new URL(await getSignedUrl(s3, command())).pathname,
];
