// Loads a package as files, as the layer does and as a function does with those that it ships.

import { createRequire } from "node:module";

export async function handler(): Promise<unknown> {
  const from = process.env.CHECKOUT as string;
  const parser = createRequire(`${from}/`)("jsonc-parser");
  const typed = await import(`${from}/src/runtime/prelude.ts`);
  return typed.prelude(parser.parse("{}"));
}
