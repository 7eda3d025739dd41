import { hash, verify } from "argon2";
export const handler = async () => verify(await hash("dummy", { memoryCost: 1024 }), "dummy");
