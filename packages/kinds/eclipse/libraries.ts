import { join } from 'node:path';
import { isFile } from '@nx-bnd/files';
import { resolvePath } from '@nx-bnd/instructions';
import type { Library } from '@nx-bnd/project';
import type { PluginFiles } from './compiler-keys';

/** The source folders as they are written, by library. */
export function declaredSources({ properties, classpath }: PluginFiles): Map<string, string[]> {
  if (properties.exists) return properties.byLibrary('source');
  return new Map([['.', classpath.sources.length > 0 ? [...classpath.sources] : ['src']]]);
}

/** In the order of `jars.compile.order`, and then as they are written. */
export function librariesOf(plugin: PluginFiles): Library[] {
  const { files, properties } = plugin;
  const declared = declaredSources(plugin);
  const names = [...new Set([...properties.list('jars.compile.order'), ...declared.keys()])].filter((it) =>
    declared.has(it),
  );
  const main = declared.has('.') ? '.' : names[0];
  return names.map((name) => {
    const sources = declared.get(name)!.map((it) => resolvePath(files.folder, it));
    const written = properties.text(`manifest.${name}`);
    const places = written === undefined ? [] : [...sources, files.folder].map((it) => join(it, written));
    const excludes = [...properties.list(`exclude.${name}`), ...plugin.tycho.excludedResources];
    return { name, sources, excludes, manifest: places.find(isFile) ?? places[0], isMain: name === main };
  });
}

/** Those that `.classpath` marks, unless they go into the bundle, as in a plug-in that is all tests. */
export function testFolders({ files, classpath }: PluginFiles, libraries: readonly Library[]): string[] {
  const bundled = new Set(libraries.flatMap(({ sources }) => sources));
  const marked = classpath.testSources.length > 0 ? classpath.testSources : ['test'];
  return marked.filter((it) => !bundled.has(resolvePath(files.folder, it)));
}
