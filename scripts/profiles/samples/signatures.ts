import { createCipheriv, createHash, createHmac, randomBytes, timingSafeEqual } from "node:crypto";

const { subtle } = crypto;
const RSA = { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256", modulusLength: 1024, publicExponent: Uint8Array.of(1, 0, 1) };
const CURVE = { name: "ECDSA", hash: "SHA-256", namedCurve: "P-256" };

export async function handler(event: object): Promise<unknown> {
  const data = Buffer.from(JSON.stringify(event));
  for (const algorithm of [RSA, CURVE]) {
    const { publicKey, privateKey } = (await subtle.generateKey(algorithm, true, ["sign", "verify"])) as CryptoKeyPair;
    const key = await subtle.importKey("jwk", await subtle.exportKey("jwk", publicKey), algorithm, false, ["verify"]);
    await subtle.verify(algorithm, key, await subtle.sign(algorithm, privateKey, data), data);
  }
  const cipher = createCipheriv("aes-256-gcm", randomBytes(32), randomBytes(12));
  const sealed = Buffer.concat([cipher.update(data), cipher.final()]).toString("base64url");
  const tag = createHmac("sha1", "key").update(Buffer.from(sealed, "base64url")).digest();
  return [timingSafeEqual(tag, tag), createHash("md5").update(data).digest("hex")];
}
