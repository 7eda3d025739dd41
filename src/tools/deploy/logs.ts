// Reads a function's CloudWatch log, each event once.

import { CloudWatchLogsClient, FilterLogEventsCommand } from "@aws-sdk/client-cloudwatch-logs";
import { GetFunctionCommand } from "@aws-sdk/client-lambda";
import { explained, ifExists, Lambda } from "./aws.js";

export interface LogEvent {
  readonly timestamp: number;
  readonly message: string;
}

/** An event can reach CloudWatch well after later ones of another stream have. */
const LATE_MS = 120_000;

export class LogReader {
  readonly #client: CloudWatchLogsClient;
  readonly #name: string;
  readonly #group: string;
  #from: number;
  /** From an event's id to its time, for those that a later read may get again. */
  readonly #seen = new Map<string, number>();

  private constructor(name: string, group: string, region: string | undefined, since: number) {
    this.#client = new CloudWatchLogsClient({ region, maxAttempts: 6 });
    this.#name = name;
    this.#group = group;
    this.#from = since;
  }

  static open(name: string, region: string | undefined, since: number): Promise<LogReader> {
    return explained(async () => {
      using lambda = new Lambda(region);
      const { Configuration } = await lambda.send(new GetFunctionCommand({ FunctionName: name }));
      return new LogReader(name, Configuration?.LoggingConfig?.LogGroup ?? `/aws/lambda/${name}`, region, since);
    });
  }

  /** The events that no earlier read has given, page by page. There is no group until the function has first logged. */
  async *read(): AsyncIterable<LogEvent> {
    const startedAt = Date.now();
    let nextToken: string | undefined;
    do {
      const command = new FilterLogEventsCommand({ logGroupName: this.#group, startTime: this.#from, nextToken });
      const page = await explained(() => ifExists(this.#client.send(command)));
      for (const { eventId = "", timestamp = 0, message = "", logStreamName = "" } of page?.events ?? []) {
        if (this.#seen.has(eventId) || !this.#isOwn(logStreamName)) continue;
        if (timestamp >= startedAt - LATE_MS) this.#seen.set(eventId, timestamp);
        yield { timestamp, message };
      }
      nextToken = page?.nextToken;
    } while (nextToken);
    this.#from = Math.max(this.#from, startedAt - LATE_MS);
    for (const [id, timestamp] of this.#seen) if (timestamp < this.#from) this.#seen.delete(id);
  }

  /** In a group that functions share, a stream is named `date/function[version][id]`. */
  #isOwn(stream: string): boolean {
    return (/\/([\w-]+)\[/.exec(stream)?.[1] ?? this.#name) === this.#name;
  }
}
