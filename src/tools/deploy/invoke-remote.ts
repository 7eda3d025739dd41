import { InvokeCommand } from "@aws-sdk/client-lambda";
import { explain, Lambda } from "./aws.js";

export interface RemoteResult {
  readonly body: Uint8Array;
  readonly failed: boolean;
  /** The last 4 KB. */
  readonly logs: readonly string[];
}

export async function invokeRemote(name: string, region: string | undefined, event: Uint8Array): Promise<RemoteResult> {
  // A retry could run the event twice.
  using lambda = new Lambda(region, { maxAttempts: 1 });
  try {
    const reply = await lambda.send(new InvokeCommand({ FunctionName: name, Payload: event, LogType: "Tail" }));
    const logs = Buffer.from(reply.LogResult ?? "", "base64")
      .toString()
      .split("\n")
      .filter(Boolean);
    return { body: reply.Payload ?? new Uint8Array(), failed: reply.FunctionError !== undefined, logs };
  } catch (error) {
    throw explain(error);
  }
}
