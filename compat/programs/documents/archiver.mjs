import { buffer } from "node:stream/consumers";
import { ZipArchive } from "archiver";
export const handler = async () => {
  const zip = new ZipArchive().append("Hi", { name: "hi.txt" });
  const [bytes] = await Promise.all([buffer(zip), zip.finalize()]);
  return bytes.includes("hi.txt");
};
