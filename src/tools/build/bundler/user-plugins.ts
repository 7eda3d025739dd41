// The plugins that `--plugin` names.

import { relative, resolve } from "node:path";
import type { BunPlugin, PluginBuilder } from "bun";
import { UserError } from "../../user-error.js";
import type { Source } from "../scan/facts.js";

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

/** What a plugin has loaded as code, and what the build makes of that. */
type Rewrite = (path: string, source: Source) => string;

/**
 * The bundler runs several times, and a plugin should hear only of the last run's end. Bun has no `onDispose`,
 * so those callbacks are added to `cleanUps`.
 */
export function adapted(plugin: BunPlugin, isDraft: boolean, rewrite: Rewrite, cleanUps: (() => unknown)[]): BunPlugin {
  const setup = (build: PluginBuilder): void | Promise<void> => {
    const onLoad: PluginBuilder["onLoad"] = (constraints, load) =>
      build.onLoad(constraints, async (args) => {
        const result = await load(args);
        if (!result || !("contents" in result) || result.contents === undefined) return result;
        const { contents, loader = args.loader } = result;
        if (loader !== "js" && loader !== "jsx" && loader !== "ts" && loader !== "tsx") return result;
        const text = typeof contents === "string" ? contents : new TextDecoder().decode(contents as Uint8Array);
        const path = args.namespace === "file" ? args.path : resolve(`${args.namespace}:${args.path}`);
        return { ...result, contents: rewrite(path, { text, loader }) };
      });
    const onDispose = (cleanUp: () => unknown): void => void cleanUps.push(cleanUp);
    return plugin.setup({ ...build, onLoad, onDispose, ...(isDraft && { onEnd(): void {} }) } as PluginBuilder);
  };
  return { name: plugin.name ?? "plugin", setup };
}
