import type { Generator, NxJsonConfiguration, Tree } from '@nx/devkit';
import { collect, hasErrors, printDiagnostics, type Report } from '@nx-bnd/diagnostics';
import { renderOutput } from './executor';
import { PLUGIN, registeredOptions, type PluginOptions } from './options';

/** The default export of a `generator.ts`. If `work` reports or throws an error, Nx writes nothing. */
export function generatorOf<Options>(
  work: (tree: Tree, options: Options, report: Report) => Promise<void>,
): Generator<Options> {
  return async (tree, options) => {
    const { diagnostics } = await collect((report) => work(tree, options, report));
    if (hasErrors(diagnostics)) throw new Error(renderOutput(tree.root, diagnostics).trimEnd());
    printDiagnostics(diagnostics, tree.root);
  };
}

/** Registers the plugin in `nx.json` unless it is there, and returns its options after `change`. */
export async function ensurePlugin(
  tree: Tree,
  change: (options: PluginOptions) => PluginOptions = (options) => options,
): Promise<PluginOptions> {
  const { readJson, writeJson } = await import('@nx/devkit');
  const nxJson: NxJsonConfiguration = tree.exists('nx.json') ? readJson(tree, 'nx.json') : {};
  const before = registeredOptions(nxJson);
  const options = change(before ?? {});
  if (JSON.stringify(options) === JSON.stringify(before)) return options;

  const plugins = [...(nxJson.plugins ?? [])];
  const found = plugins.findIndex(
    (entry) => entry === PLUGIN || (typeof entry === 'object' && entry.plugin === PLUGIN),
  );
  const index = found < 0 ? plugins.length : found;
  const existing = plugins[index];
  plugins[index] = { ...(typeof existing === 'object' && existing), plugin: PLUGIN, options };
  writeJson(tree, 'nx.json', { ...nxJson, plugins });
  return options;
}
