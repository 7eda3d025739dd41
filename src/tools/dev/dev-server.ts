// The servers of `bunstrap dev`. A Function URL has a port of its own, so that it owns every path,
// and the function's HTML never shares an origin with the page.

import type { Server } from "bun";
import { attempt } from "../../runtime/errors.js";
import type { Invoker } from "../emulator/local-function.js";
import { UserError } from "../user-error.js";
import { functionUrl } from "./function-url.js";
import { History } from "./history.js";
import { invokeApi } from "./invoke-api.js";
import { type Guests, refusalOf } from "./origin-guard.js";
import { PageServer } from "./page-server.js";
import type { ServedFunction } from "./served.js";

export interface FunctionToServe {
  readonly key: string | undefined;
  /** On Lambda. */
  readonly name: string;
  readonly invoker: Invoker;
  readonly hasUrl: boolean;
}

export interface DevServerOptions {
  /** Zero takes any free one. */
  readonly port: number;
  readonly onClose: () => void;
  readonly warn: (message: string) => void;
}

export interface DevServer extends AsyncDisposable {
  /** Of the Invoke API and the page. */
  readonly url: string;
  readonly functions: readonly ServedFunction[];
  showBuild(index: number, problem: string | undefined): void;
}

export function startDevServer(
  hosted: readonly FunctionToServe[],
  { port, onClose, warn }: DevServerOptions,
): DevServer {
  const functions = hosted.map(({ key, name, invoker }): ServedFunction => {
    const label = key ?? invoker.name;
    return {
      key,
      label,
      names: [...new Set([label, name])],
      history: new History(invoker),
      functionUrl: undefined,
      problem: undefined,
    };
  });
  const page = new PageServer(functions, onClose);
  const guarded =
    (guests: Guests, serve: Serve): Serve =>
    async (request) => {
      const message = refusalOf(request, guests);
      if (message) warn(`Refused ${request.method} ${URL.parse(request.url)?.pathname}. ${message}`);
      return message ? Response.json({ message }, { status: 403 }) : serve(request);
    };
  const main = listen(
    port,
    guarded("none", async (request) => (await invokeApi(request, functions)) ?? page.serve(request)),
  );

  const gateways = functions
    .filter((_, index) => hosted[index]?.hasUrl)
    .map((served, index) => {
      const serve = guarded("loopback", (request) => functionUrl(request, served.history));
      const gateway = attempt(() => listen(Number(main.port) + 1 + index, serve), undefined) ?? listen(0, serve);
      served.functionUrl = gateway.url.origin;
      return gateway;
    });
  return {
    url: main.url.origin,
    functions,
    showBuild: (index, problem) => page.showBuild(functions[index] as ServedFunction, problem),
    async [Symbol.asyncDispose]() {
      await Promise.all([main, ...gateways].map((server) => server.stop(true)));
    },
  };
}

type Serve = (request: Request) => Promise<Response>;

function listen(port: number, serve: Serve): Server<undefined> {
  try {
    return Bun.serve({
      hostname: "127.0.0.1",
      port,
      // An invocation may be silent for up to 15 minutes.
      idleTimeout: 0,
      fetch: serve,
      error: ({ message }) => Response.json({ message }, { status: 500 }),
    });
  } catch (error) {
    throw new UserError(`Cannot listen on port ${port}: ${(error as Error).message}\nChoose another with --port`);
  }
}
