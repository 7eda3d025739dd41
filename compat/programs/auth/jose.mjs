import { generateKeyPair, jwtVerify, SignJWT } from "jose";
const { publicKey, privateKey } = await generateKeyPair("ES256");
export const handler = async () =>
  (await jwtVerify(await new SignJWT({ sub: "ada" }).setProtectedHeader({ alg: "ES256" }).sign(privateKey), publicKey))
    .payload;
