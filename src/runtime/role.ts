// What differs between a process that serves alone, and one worker among several.

import { type ClientOptions, RuntimeClient } from "./client.js";

export interface Role {
  /** The part of the function's memory that this process may fill. */
  readonly memoryShare: number;
  connect(options: ClientOptions): RuntimeClient;
  askForSigterm(address: string): Promise<void>;
  /** After a crash. Resolves once the supervisor sends no more calls. Alone it resolves at once, as open polls cannot be withdrawn. */
  leave(): Promise<void>;
}

export const ALONE: Role = {
  memoryShare: 1,
  connect: (options) => new RuntimeClient(options),
  askForSigterm: async (address) => (await import("./shutdown.js")).registerExtension(address),
  leave: async () => {},
};
