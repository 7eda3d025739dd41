// Serves the page, and keeps it up to date. The page invokes through the Invoke API, like any client.

import { join } from "node:path";
import { attempt } from "../../runtime/errors.js";
import { eventStore } from "../project/events.js";
import { UserError } from "../user-error.js";
import type { FormRequest, Message } from "./page/messages.js";
import type { ServedFunction } from "./served.js";
import { urlEvent } from "./url-event.js";

const PAGE = join(import.meta.dir, "page");
/** A function's HTML, shown in a frame, inherits this: it may style itself, but load and run nothing. */
const POLICY =
  "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; form-action 'none'; frame-ancestors 'none'";

export class PageServer {
  readonly #functions: readonly ServedFunction[];
  readonly #onClose: () => void;
  readonly #feeds = new Set<(message: Message) => void>();

  constructor(functions: readonly ServedFunction[], onClose: () => void) {
    this.#functions = functions;
    this.#onClose = onClose;
    for (const { label, history } of functions)
      history.onEntry = (entry): void => this.#broadcast({ type: "entry", label, entry });
  }

  showBuild(served: ServedFunction, problem: string | undefined): void {
    served.problem = problem;
    this.#broadcast({ type: "build", label: served.label, problem });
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
        return Response.json(eventStore.names());
      case "GET /events/examples":
        return new Response(eventStore.read("examples", name));
      case "GET /events/saved":
        return new Response(eventStore.read("saved", name));
      case "PUT /events/saved":
        eventStore.save(name, await request.text());
        return new Response(null, { status: 204 });
      case "POST /events/request":
        return Response.json(await eventOf((await request.json()) as FormRequest, this.#functions));
      case "POST /close":
        // Later, so that this reply gets out.
        setTimeout(this.#onClose, 50);
        return new Response(null, { status: 204 });
      default:
        return Response.json(
          {
            message: `Not found. Function URLs: ${this.#functions.flatMap(({ functionUrl }) => functionUrl ?? []).join(", ") || "none"}`,
          },
          { status: 404 },
        );
    }
  }

  #feed(): Response {
    let send: (message: Message) => void;
    const body = new ReadableStream<string>({
      start: (controller) => {
        send = (message) => attempt(() => controller.enqueue(`data: ${JSON.stringify(message)}\n\n`), undefined);
        const functions = this.#functions.map(({ label, functionUrl, problem, history }) => ({
          label,
          functionUrl,
          problem,
          entries: history.entries,
        }));
        send({ type: "hello", functions });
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

/** What the function's URL would make of the page's form. */
function eventOf(
  { label, method, path, headers, body }: FormRequest,
  functions: readonly ServedFunction[],
): Promise<object> {
  const origin = functions.find((served) => served.label === label)?.functionUrl ?? "http://localhost";
  const lines = headers.split("\n").filter((line) => line.trim());
  const fields = lines.map((line) => /^\s*([^:\s]+)\s*:(.*)/.exec(line)?.slice(1) ?? []);
  const all = attempt(
    () =>
      new Headers(
        [["host", new URL(origin).host], ...fields].slice(
          fields.some(([name]) => name?.toLowerCase() === "host") ? 1 : 0,
        ),
      ),
    undefined,
  );
  if (!all) throw new UserError("Write each header on a line of its own, as name: value, in plain letters");
  if (body && !all.has("content-type"))
    all.set(
      "content-type",
      attempt(() => JSON.parse(body) ?? 0, undefined) === undefined ? "text/plain" : "application/json",
    );
  const hasBody = body !== "" && method !== "GET" && method !== "HEAD";
  return urlEvent(
    new Request(`${origin}/${path.replace(/^\//, "")}`, { method, headers: all, body: hasBody ? body : null }),
    crypto.randomUUID(),
  );
}
