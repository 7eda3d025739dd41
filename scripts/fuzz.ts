// bun run fuzz [factor] [seed]: the property tests, with more cases and a new seed.

import { randomInt } from "node:crypto";

const [factor = "100", seed = String(randomInt(2 ** 31))] = process.argv.slice(2);
if (!/^[1-9]\d* \d+$/.test(`${factor} ${seed}`))
  throw new Error("Usage: bun run fuzz [factor] [seed], both whole numbers");

console.log(`To repeat this run: bun run fuzz ${factor} ${seed}`);
const { exitCode } = Bun.spawnSync([process.execPath, "test", ".property.test.ts"], {
  env: { ...process.env, FUZZ_FACTOR: factor, FUZZ_SEED: seed },
  stdio: ["ignore", "inherit", "inherit"],
});
process.exit(exitCode);
