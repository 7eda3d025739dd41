import { join } from "node:path";
import type { BunPlugin } from "bun";
import { NEEDS_STAND_IN_SOCKETS } from "../../../handlers/node/stand-in-sockets.js";
import { apparentPath } from "./own-source.js";

const SUPPORT = JSON.stringify(apparentPath(join(import.meta.dir, "../../../handlers/node/stand-in-sockets.ts")));

/** Makes an HTTP adapter load the support that it needs on Bun, so that no other function pays for it. */
export const adapterSupport: BunPlugin = {
  name: "support for HTTP adapters",
  setup(build) {
    build.onLoad({ filter: NEEDS_STAND_IN_SOCKETS.path }, async ({ path, loader }) => {
      const source = await Bun.file(path).text();
      if (!source.includes(NEEDS_STAND_IN_SOCKETS.source)) return undefined;
      return { contents: `${source}\n;require(${SUPPORT}).acceptStandInSockets();`, loader };
    });
  },
};
