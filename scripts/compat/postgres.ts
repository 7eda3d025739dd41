import { chownSync } from "node:fs";
import { $ } from "bun";
import { freePort } from "../../src/handlers/web/server/listeners.js";
import { scratchFolder } from "../../src/tools/scratch.js";

export interface Postgres extends AsyncDisposable {
  readonly url: string;
}

/** PostgreSQL refuses to run as root. */
const NOBODY = 65_534;

export async function startPostgres(): Promise<Postgres> {
  const [debians] = new Bun.Glob("/usr/lib/postgresql/*/bin/pg_ctl").scanSync();
  const control = Bun.which("pg_ctl") ?? debians;
  if (!control) throw new Error("Install PostgreSQL: the programs for drivers and tracers query it");
  const data = scratchFolder("postgres");
  const asUser =
    process.getuid?.() === 0 ? ["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups"] : [];
  if (asUser.length > 0) chownSync(data.path, NOBODY, NOBODY);
  const run = (...args: string[]): Promise<unknown> =>
    $`${[...asUser, control, "-D", data.path, ...args]}`.cwd(data.path).quiet();

  const port = freePort();
  await run("init", "-o", "--username=postgres --auth=trust --no-sync");
  await run("start", "-l", "log", "-o", `-h 127.0.0.1 -p ${port} -k ${data.path} -F`);
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    async [Symbol.asyncDispose]() {
      await run("stop", "-m", "immediate");
      data[Symbol.dispose]();
    },
  };
}
