import { fail, type Place } from '@nx-bnd/diagnostics';
import type { Definition } from '@nx-bnd/instructions';
import type { QualifierRule } from '@nx-bnd/project';
import type { PropertiesFile } from './project-files';
import type { TychoBuild } from './tycho';

/** What Eclipse's files say, in bnd's keys. */
export class Keys {
  readonly definitions = new Map<string, Definition>();

  constructor() {
    // Eclipse's own compiler keeps its output folders, which may be anywhere.
    this.define('target-dir', 'target');
    this.define('bin', 'target/classes');
    this.define('testbin', 'target/test-classes');
    for (const key of ['-sub', '-nobundles']) this.define(key, '');
  }

  define(key: string, raw: string | undefined, { file, line }: Place = {}): void {
    if (raw !== undefined) this.definitions.set(key, { file, line, key, raw });
  }

  definePaths(key: string, paths: readonly string[], place?: Place, suffix = ''): void {
    this.define(key, paths.map((it) => `"${it}"${suffix}`).join(','), place);
  }
}

/** The version with the qualifier that the build's files fix, or else the rule by which the build finds one. */
export function qualified(
  version: string,
  properties: PropertiesFile,
  tycho: TychoBuild,
): { version: string; qualifier?: QualifierRule } {
  const definition = properties.get('forceContextQualifier') ?? properties.get('qualifier');
  const written = definition?.raw.trim() || tycho.property('forceContextQualifier') || 'context';
  if (written === 'context')
    return { version, qualifier: version.endsWith('.qualifier') ? tycho.qualifierRule : undefined };
  if (!/^[\w-]+$/.test(written))
    fail('version-syntax', `"${written}" cannot be the qualifier of a version`, {
      file: definition?.file ?? tycho.poms[0]?.file,
      line: definition?.line,
      help: 'use letters, digits, dashes and underscores, or `none`',
    });
  return { version: version.replace(/\.qualifier$/, written === 'none' ? '' : `.${written}`) };
}
