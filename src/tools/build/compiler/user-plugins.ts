// The plugins that `--plugin` names.

import { relative } from "node:path";
import type { BunPlugin, PluginBuilder } from "bun";
import { UserError } from "../../user-error.js";

export async function loadPlugins(paths: readonly string[] = []): Promise<BunPlugin[]> {
  const load = async (path: string): Promise<BunPlugin[]> => {
    const module = await import(path).catch((error: Error) => {
      throw new UserError(`The plugin ${relative(".", path)} failed to load: ${error.message}`);
    });
    const plugins: Partial<BunPlugin>[] = [await module.default].flat();
    if (plugins.every((plugin) => typeof plugin?.setup === "function")) return plugins as BunPlugin[];
    throw new UserError(
      `The default export of ${relative(".", path)} must be a plugin, with a name and a setup function, or a list of them`,
    );
  };
  return (await Promise.all(paths.map(load))).flat();
}

/** The bundler runs several times, and a plugin should hear only of the last run's end. Bun has no `onDispose`. */
export function adapted(plugin: BunPlugin, { isDraft }: { readonly isDraft: boolean }): BunPlugin {
  const skipped = { onDispose(): void {}, ...(isDraft && { onEnd(): void {} }) };
  return { name: plugin.name ?? "plugin", setup: (build) => plugin.setup({ ...build, ...skipped } as PluginBuilder) };
}
