import { JwtVerifier } from "aws-jwt-verify";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
const { publicKey, privateKey } = await generateKeyPair("RS256");
const verifier = JwtVerifier.create({ issuer: process.env.MOCK, audience: null });
verifier.cacheJwks({ keys: [{ ...(await exportJWK(publicKey)), kid: "1", use: "sig" }] });
export const handler = async () =>
  verifier.verifySync(
    await new SignJWT({ sub: "ada", iss: process.env.MOCK })
      .setProtectedHeader({ alg: "RS256", kid: "1" })
      .sign(privateKey),
  ).sub;
