// Runs before any test file. It imports no package, so that `bun test` works on a fresh clone.

import { afterAll } from "bun:test";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { download } from "./downloads.js";

// Kept between runs, and apart from the user's own.
process.env.BUNSTRAP_CACHE_DIR = join(import.meta.dir, "../../.cache/bunstrap");
await download();

// No test may find a real account.
for (const name of Object.keys(process.env)) if (name.startsWith("AWS_")) delete process.env[name];
process.env.AWS_EC2_METADATA_DISABLED = "true";

// `bun run test` brings its own.
if (!process.env.BUNSTRAP_TEST_SCRATCH) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "bunstrap-test-")));
  process.env.BUNSTRAP_TEST_SCRATCH = scratch;
  afterAll(() => rmSync(scratch, { recursive: true, force: true }), 600_000);
}
