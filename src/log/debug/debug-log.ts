// The opt-in log: REQUEST, LOGS and RESPONSE for each invocation, and INIT before them.

import { currentInvocation } from "../../runtime/current.js";
import { attempt, clip, describeError, isError } from "../../runtime/errors.js";
import type { Invocation } from "../../runtime/invocation.js";
import { type Body, isBody, type Reply, type Service } from "../../runtime/service.js";
import { asMetricLine, formatArgs } from "../format.js";
import { type Level, type Logger, type Logging, levelFilter, type Output } from "../logger.js";
import { payloadValue } from "./fit.js";
import { Journal } from "./journal.js";
import { Mask } from "./mask.js";
import { readSwitches, type Switches } from "./switches.js";

const FLUSH_MARGIN_MS = 100;
const KEPT_FRAMES = 15;
const MAX_CAUSES = 5;

export class DebugLog implements Logging, Logger {
  readonly logger: Logger = this;
  readonly #output: Output;
  readonly #switches: Switches;
  readonly #mask: Mask;
  readonly #accepts = levelFilter();
  readonly #init: Journal;
  readonly #journals = new WeakMap<Invocation, Journal>();
  readonly #holding = new Set<Journal>();
  /** The error that each invocation failed with, once it is in the journal. */
  readonly #logged = new WeakMap<Journal, { readonly error: unknown }>();
  #count = 0;

  constructor(output: Output) {
    this.#output = output;
    this.#switches = readSwitches((warning) => output.line(warning, "WARN"));
    this.#mask = new Mask(this.#switches.maskedKeys);
    this.#init = new Journal(output, this.#switches);
    this.#holding.add(this.#init);
  }

  async observe(load: () => Promise<Service>): Promise<Service> {
    // Lambda gives init ten seconds.
    const timer = setTimeout(() => this.#release(this.#init), 9000).unref();
    try {
      const service = await load();
      return { ...service, handler: (event, invocation) => this.#handle(service, event, invocation) };
    } finally {
      clearTimeout(timer);
      this.#release(this.#init);
    }
  }

  flush(): void {
    for (const journal of this.#holding) this.#release(journal);
  }

  record(level: Level, args: readonly unknown[]): void {
    const metric = asMetricLine(args);
    if (metric) this.#output.line(metric);
    else if (this.#accepts(level) && (level !== "TRACE" || this.#switches.trace)) {
      this.#message(
        formatArgs(args.map((arg) => (typeof arg === "object" ? attempt(() => this.#mask.value(arg), arg) : arg))),
      );
    }
  }

  failure(label: string, error: unknown): void {
    const journal = this.#journal();
    const logged = this.#logged.get(journal);
    if (!logged || logged.error !== error) this.#message(`${label}: ${errorText(error)}`, true);
    this.#logged.set(journal, { error });
    journal.flush();
  }

  raw(_fd: 1 | 2, bytes: Uint8Array): void {
    const lines = new TextDecoder()
      .decode(bytes)
      .replace(/\r?\n$/, "")
      .split("\n");
    const text = lines.filter((line) => {
      const metric = asMetricLine([line]);
      if (metric) this.#output.line(metric);
      return !metric;
    });
    this.#message(text.join("\n"));
  }

  #message(text: string, isFailure = false): void {
    const colorless = text.includes("\x1b")
      ? process.getBuiltinModule("node:util").stripVTControlCharacters(text)
      : text;
    this.#journal().message(this.#mask.text(colorless), isFailure);
  }

  #journal(): Journal {
    const invocation = currentInvocation();
    return (invocation && this.#journals.get(invocation)) ?? this.#init;
  }

  #release(journal: Journal): void {
    journal.holding = false;
    journal.flush();
    this.#holding.delete(journal);
  }

  #open(invocation: Invocation): Journal {
    const journal = new Journal(this.#output, this.#switches, { id: ++this.#count, invocation });
    this.#journals.set(invocation, journal);
    this.#holding.add(journal);
    // A timeout kills the process without warning.
    const untilFlush = Math.max(invocation.deadlineMs - Date.now() - FLUSH_MARGIN_MS, 0);
    const timer = setTimeout(() => this.#release(journal), untilFlush).unref();
    invocation.onEnd(() => {
      clearTimeout(timer);
      this.#release(journal);
    });
    return journal;
  }

  async #handle(service: Service, event: Uint8Array, invocation: Invocation): Promise<Reply> {
    const journal = this.#open(invocation);
    journal.tag = await tagOf(service, event);
    const request = payloadValue(event, this.#mask);
    journal.request(request);

    const finish = (response: Body): void => journal.response(request, payloadValue(response, this.#mask));
    const fail = (error: unknown): never => {
      this.failure("Invoke Error", error);
      finish(JSON.stringify(describeError(error, service.errorStyle)));
      throw error;
    };
    const reply = await (async () => service.handler(event, invocation))().catch(fail);
    if (!isBody(reply)) return { ...reply, chunks: counted(reply.chunks, finish, fail) };
    finish(reply);
    return reply;
  }
}

async function tagOf(service: Service, event: Uint8Array): Promise<string | undefined> {
  try {
    const tag = await service.tag?.(event);
    return tag ? clip(String(tag), 250) : undefined;
  } catch {
    // The handler is about to meet the same malformed event, and will say so.
    return undefined;
  }
}

async function* counted(
  chunks: AsyncIterable<Body>,
  finish: (summary: string) => void,
  fail: (error: unknown) => never,
): AsyncIterable<Body> {
  let bytes = 0;
  try {
    for await (const chunk of chunks) {
      bytes += Buffer.byteLength(chunk);
      yield chunk;
    }
  } catch (error) {
    fail(error);
  }
  finish(`[a stream of ${bytes} bytes]`);
}

function errorText(error: unknown, depth = 0): string {
  const { errorType, errorMessage, stackTrace = [] } = describeError(error, "aws");
  const frames = stackTrace.filter((line) => /^\s+at /.test(line));
  if (frames.length > 2 * KEPT_FRAMES) frames.splice(KEPT_FRAMES, frames.length - 2 * KEPT_FRAMES, "    …");
  const cause = isError(error) && depth < MAX_CAUSES ? attempt(() => error.cause, undefined) : undefined;
  const causes = cause === undefined ? [] : [`Caused by ${errorText(cause, depth + 1)}`];
  return [`${errorType}: ${errorMessage}`, ...frames, ...causes].join("\n");
}
