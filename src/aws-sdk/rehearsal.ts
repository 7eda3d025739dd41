// A client's first call spends most of its time loading code. Lambda gives init a whole vCPU and a
// call only a share, so during init a throwaway client makes one, which is answered from memory.

import { hooks } from "../runtime/hooks.js";
import { isTuningOn } from "./switch.js";

interface Client {
  send(command: object): Promise<unknown>;
}

type ClientClass = new (config: object) => Client;
type CommandClass = new (input: object) => object;

/** A command ignores the members that it does not have. One that lacks a member fails early, which is no harm. */
const INPUTS: Readonly<Record<string, object>> = {
  dynamodb: { TableName: "table", Key: { id: { S: "1" } }, Item: { id: { S: "1" } } },
  s3: { Bucket: "bucket", Key: "key", Body: "body" },
};

const commands = new Map<string, CommandClass>();
const noted = new Set<string>();

/** The build adds a call of this to each command's module. Those that the function does not use are dropped with it. */
export function noteCommand(service: string, Command: CommandClass): void {
  commands.set(service, Command);
}

/** The build adds a call of this to each client's constructor. */
export function noteClient(service: string, Class: ClientClass): void {
  if (noted.has(service) || hooks().closed || !isTuningOn()) return;
  noted.add(service);
  hooks().rehearsals.push(() => rehearse(service, Class));
}

/** A tracer or a mock that has replaced `send` would see the throwaway client's calls. */
function isUntouched(Class: ClientClass): boolean {
  return Function.prototype.toString.call(Class.prototype.send).includes("cacheMiddleware");
}

async function rehearse(service: string, Class: ClientClass): Promise<void> {
  if (!isUntouched(Class)) return;
  const tls = process.getBuiltinModule("node:tls");
  // This reads the root certificates.
  new tls.TLSSocket(undefined as never, { secureContext: tls.createSecureContext() }).destroy();

  const client = new Class({
    requestHandler: { handle: answer },
    // Nothing here may lead to a look-up, of credentials, of a region or of an endpoint.
    credentials: { accessKeyId: "rehearsal", secretAccessKey: "rehearsal", sessionToken: "rehearsal" },
    region: process.env.AWS_REGION || "us-east-1",
    defaultsMode: "legacy",
    endpointDiscoveryEnabled: false,
    maxAttempts: 1,
  });
  const Command = commands.get(service);
  if (Command) await client.send(new Command({ ...INPUTS[service] }));
}

async function answer({ headers }: { readonly headers: Record<string, string> }): Promise<object> {
  const body = Buffer.from(headers["content-type"]?.includes("json") ? '{"Item":{"id":{"S":"1"}}}' : "");
  return { response: { statusCode: 200, headers: { "x-amzn-requestid": "rehearsal" }, body } };
}
