// Under --inspect the user's modules are not bundled, so that a debugger knows them by their own paths.

import { providePackages } from "./layer-packages.js";

export async function loadFromDisk(entry: string, pluginFiles: readonly string[]): Promise<unknown> {
  for (const file of pluginFiles) for (const plugin of [(await import(file)).default].flat()) await Bun.plugin(plugin);
  providePackages(entry.replace(/[^\\/]*$/, ""));
  // A server may listen only if it is the main module.
  if (BUNSTRAP_SERVER) Object.assign(Bun, { main: entry });
  return import(entry);
}
