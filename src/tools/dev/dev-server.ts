// The two servers of `bunstrap dev`. The Function URL has a port of its own, so that it owns every
// path, and the function's HTML never shares an origin with the page.

import type { Server } from "bun";
import { attempt } from "../../runtime/errors.js";
import type { Invoker } from "../emulator/local-function.js";
import { UserError } from "../user-error.js";
import { functionUrl } from "./function-url.js";
import { History } from "./history.js";
import { invokeApi } from "./invoke-api.js";
import { refuseOtherSites } from "./origin-guard.js";
import { type PageOptions, PageServer } from "./page-server.js";

export interface DevServerOptions extends Pick<PageOptions, "events" | "onClose"> {
  /** Zero takes any free one. */
  readonly port: number;
}

export interface DevServer extends AsyncDisposable {
  /** Of the Invoke API and the page. */
  readonly url: string;
  readonly functionUrl: string;
  /** The function, with its invocations shown on the page. */
  readonly invoker: Invoker;
  showBuild(problem: string | undefined): void;
}

export function startDevServer(target: Invoker, { port, events, onClose }: DevServerOptions): DevServer {
  const history = new History(target);
  const main = listen(port, async (request) => (await invokeApi(request, history)) ?? page.serve(request));
  const listenForUrl = (at: number): Server<undefined> => listen(at, (request) => functionUrl(request, history));
  const gateway = attempt(() => listenForUrl(Number(main.port) + 1), undefined) ?? listenForUrl(0);
  const page = new PageServer({ history, events, onClose, functionUrl: gateway.url.origin });
  return {
    url: main.url.origin,
    functionUrl: gateway.url.origin,
    invoker: history,
    showBuild: (problem) => page.showBuild(problem),
    async [Symbol.asyncDispose]() {
      await Promise.all([main.stop(true), gateway.stop(true)]);
    },
  };
}

function listen(port: number, serve: (request: Request) => Promise<Response>): Server<undefined> {
  try {
    return Bun.serve({
      hostname: "127.0.0.1",
      port,
      // An invocation may be silent for up to 15 minutes.
      idleTimeout: 0,
      fetch: (request) => refuseOtherSites(request) ?? serve(request),
      error: ({ message }) => Response.json({ message }, { status: 500 }),
    });
  } catch (error) {
    throw new UserError(`Cannot listen on port ${port}: ${(error as Error).message}\nChoose another with --port`);
  }
}
