// Loads packages from compiled modules: CommonJS and an ES module, at once and later.

import { parse } from "jsonc-parser";

export async function handler(): Promise<unknown> {
  const { AwsClient } = await import("aws4fetch");
  return [parse("{}"), typeof AwsClient, new Error().stack?.length];
}
