// Lambda's API for customer-managed runtimes. It shares Lambda's endpoint and signature, so each call
// borrows a command of Lambda's client, and with it the credentials, retries and errors.

import { GetAccountSettingsCommand } from "@aws-sdk/client-lambda";
import { UserError } from "../user-error.js";
import type { Lambda } from "./aws.js";

/** A runtime, a version or an alias. */
export interface Resource {
  readonly Arn: string;
  readonly State?: "CREATING" | "ACTIVE" | "UPDATING" | "FAILED" | "DELETING" | "PENDING_DELETION";
  readonly Created?: string;
  readonly PendingDeletionAt?: string;
  /** Of a version. */
  readonly ReleaseNotes?: string;
  readonly ReleaseLifecycle?: object;
  /** Of an alias. */
  readonly RuntimeVersion?: string;
}

interface Request {
  method: string;
  path: string;
  body?: string;
  readonly headers: Record<string, string>;
}

interface Response {
  readonly statusCode: number;
  body: unknown;
}

const BORROWED_PATH = /\/2016-08-19\/account-settings\/?$/;

/** `path` goes on from `/runtimes`. */
export async function callRuntimes(
  lambda: Lambda,
  method: "GET" | "POST" | "PUT",
  path: string,
  input?: object,
): Promise<Resource> {
  const command = new GetAccountSettingsCommand({});
  let answer = "";
  command.middlewareStack.add(
    (next) => (args) => {
      const request = args.request as Request;
      request.method = method;
      request.path = request.path.replace(BORROWED_PATH, `/2026-10-01/runtimes${path}`);
      if (input) [request.body, request.headers["content-type"]] = [JSON.stringify(input), "application/json"];
      return next(args);
    },
    { step: "build", priority: "high" },
  );
  command.middlewareStack.add(
    (next) => async (args) => {
      const result = await next(args);
      const response = result.response as Response;
      if (response.statusCode >= 300) return result;
      answer = new TextDecoder().decode(await lambda.config.streamCollector(response.body));
      response.body = Buffer.from("{}");
      return result;
    },
    { step: "deserialize", priority: "low" },
  );
  await lambda.send(command).catch(async (error: Error) => {
    if (!/UnknownOperation|Unable to determine service\/operation/.test(`${error.name} ${error.message}`)) throw error;
    throw new UserError(
      `Lambda has no customer-managed runtimes in ${await lambda.config.region()}. Use --package=shared, or another --region`,
    );
  });
  return JSON.parse(answer || "{}");
}
