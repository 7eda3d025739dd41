import { InvokeCommand } from "@aws-sdk/client-lambda";
import { explained, Lambda } from "./aws.js";

export interface RemoteResult {
  readonly body: Uint8Array;
  readonly failed: boolean;
  /** The last 4 KB. */
  readonly logs: readonly string[];
}

export function invokeRemote(name: string, region: string | undefined, event: Uint8Array): Promise<RemoteResult> {
  return explained(async () => {
    // A retry could run the event twice.
    using lambda = new Lambda(region, { maxAttempts: 1 });
    const input = { FunctionName: name, Payload: event };
    const reply = await lambda.send(new InvokeCommand({ ...input, LogType: "Tail" })).catch((error: Error) => {
      // Managed Instances refuse to give the log, before anything runs.
      if (error.name !== "InvalidParameterValueException" || !/tail|log/i.test(error.message)) throw error;
      return lambda.send(new InvokeCommand(input));
    });
    const logs = Buffer.from(reply.LogResult ?? "", "base64")
      .toString()
      .split("\n")
      .filter(Boolean);
    return { body: reply.Payload ?? new Uint8Array(), failed: reply.FunctionError !== undefined, logs };
  });
}
