// Under --inspect the user's modules are not bundled, so that a debugger knows them by their own paths.

import { providePackages } from "./layer-packages.js";

export function loadFromDisk(entry: string): Promise<unknown> {
  providePackages(entry.replace(/[^\\/]*$/, ""));
  // A server may listen only if it is the main module.
  if (BUNSTRAP_SERVER) Object.assign(Bun, { main: entry });
  return import(entry);
}
