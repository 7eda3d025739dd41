// Serves the page, and keeps it up to date. The page invokes through the Invoke API, like any client.

import { join } from "node:path";
import { attempt } from "../../runtime/errors.js";
import { UserError } from "../user-error.js";
import type { History } from "./history.js";
import type { EventNames, Message } from "./page/messages.js";

/** Each method may throw a UserError. */
export interface EventStore {
  names(): EventNames;
  read(kind: keyof EventNames, name: string): string;
  save(name: string, text: string): void;
}

export interface PageOptions {
  readonly history: History;
  readonly events: EventStore;
  readonly functionUrl: string;
  readonly onClose: () => void;
}

const PAGE = join(import.meta.dir, "page");
/** A function's HTML, shown in a frame, inherits this: it may style itself, but load and run nothing. */
const POLICY =
  "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; form-action 'none'; frame-ancestors 'none'";

export class PageServer {
  readonly #options: PageOptions;
  readonly #feeds = new Set<(message: Message) => void>();
  #problem: string | undefined;

  constructor(options: PageOptions) {
    this.#options = options;
    options.history.onEntry = (entry): void => this.#broadcast({ type: "entry", entry });
  }

  showBuild(problem: string | undefined): void {
    this.#problem = problem;
    this.#broadcast({ type: "build", problem });
  }

  async serve(request: Request): Promise<Response> {
    try {
      return await this.#route(request);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return Response.json({ message: error.message }, { status: 400 });
    }
  }

  async #route(request: Request): Promise<Response> {
    const { events, onClose } = this.#options;
    const { pathname, searchParams } = new URL(request.url);
    const name = searchParams.get("name") ?? "";
    switch (`${request.method} ${pathname}`) {
      case "GET /":
        return new Response(Bun.file(join(PAGE, "index.html")), { headers: { "Content-Security-Policy": POLICY } });
      case "GET /style.css":
        return new Response(Bun.file(join(PAGE, "style.css")));
      case "GET /app.js":
        return new Response((await Bun.build({ entrypoints: [join(PAGE, "app.ts")] })).outputs[0]);
      case "GET /feed":
        return this.#feed();
      case "GET /events":
        return Response.json(events.names());
      case "GET /events/examples":
        return new Response(events.read("examples", name));
      case "GET /events/saved":
        return new Response(events.read("saved", name));
      case "PUT /events/saved":
        events.save(name, await request.text());
        return new Response(null, { status: 204 });
      case "POST /close":
        // Later, so that this reply gets out.
        setTimeout(onClose, 50);
        return new Response(null, { status: 204 });
      default:
        return Response.json(
          { message: `Not found. The Function URL is ${this.#options.functionUrl}` },
          { status: 404 },
        );
    }
  }

  #feed(): Response {
    const { history, functionUrl } = this.#options;
    let send: (message: Message) => void;
    const body = new ReadableStream<string>({
      start: (controller) => {
        send = (message) => attempt(() => controller.enqueue(`data: ${JSON.stringify(message)}\n\n`), undefined);
        send({ type: "hello", name: history.name, functionUrl, history: history.entries });
        send({ type: "build", problem: this.#problem });
        this.#feeds.add(send);
      },
      cancel: () => void this.#feeds.delete(send),
    });
    return new Response(body, { headers: { "Content-Type": "text/event-stream" } });
  }

  #broadcast(message: Message): void {
    for (const send of this.#feeds) send(message);
  }
}
