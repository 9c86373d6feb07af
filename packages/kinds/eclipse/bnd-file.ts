import { join } from 'node:path';
import { info } from '@nx-bnd/diagnostics';
import { evaluate, instructionsOf, loadInstructions, type LoadOptions } from '@nx-bnd/instructions';
import { formatVersion, type Resource } from '@nx-bnd/osgi';
import { BND_FILE } from '../shared/find-cnf';
import type { PluginFiles } from './compiler-keys';
import type { Keys } from './keys';

const MODULE_KEYS = ['-jpms-module-info', '-jpms-module-info-options', 'Require-Capability', 'Provide-Capability'];

/**
 * A `bnd.bnd` beside a `build.properties` changes neither the manifest nor the content. Where the POM runs bnd among
 * the classes, the `module-info.class` that it leaves there is packed, so the keys for that count.
 */
export async function defineFromBndFile(
  keys: Keys,
  { files, tycho }: PluginFiles,
  { symbolicName, version }: Resource,
  options: LoadOptions,
): Promise<void> {
  const file = join(files.folder, BND_FILE);
  if (!files.has(file)) return;
  const { report } = files;
  if (tycho.plugin('bnd-maven-plugin').length > 0) {
    const pom = { 'project.artifactId': symbolicName, 'project.version': formatVersion({ ...version, qualifier: '' }) };
    const parent = instructionsOf(pom, { base: files.folder, parent: options.parent });
    const settings = evaluate(await loadInstructions(file, { ...options, parent }, report), options, report);
    if (settings.definition(MODULE_KEYS[0])) {
      for (const key of MODULE_KEYS) keys.define(key, settings.get(key), settings.definition(key));
      return;
    }
  }
  report(
    info('pde-bnd-file', 'this file is not used: build.properties and the written manifest describe the plug-in', {
      file,
      help: 'move its headers into the manifest, or rename it to pde.bnd to have the manifest calculated',
    }),
  );
}
