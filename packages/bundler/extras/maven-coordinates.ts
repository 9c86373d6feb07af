import type { Archive } from '@nx-bnd/archive';
import { fail, nearest, warning, type Report } from '@nx-bnd/diagnostics';
import { decodeText } from '@nx-bnd/files';
import { parseProperties, type Settings } from '@nx-bnd/instructions';
import { splitList, symbolicNameIn, type Headers } from '@nx-bnd/osgi';
import { placeOf } from '../types';

export interface MavenCoordinates {
  readonly groupId: string;
  readonly artifactId: string;
  readonly version: string;
}

export interface PomPlan extends MavenCoordinates {
  /** The POM's path in the JAR. */
  readonly path: string;
}

const OPTIONS = ['groupid', 'artifactid', 'version', 'where'];

export function wantsPom(settings: Settings): boolean {
  // `${@version}` has no value yet, and which it gets does not matter here.
  return settings.definition('-pom') !== undefined && withIdentity(settings, 'name', '0').is('-pom');
}

function withIdentity(settings: Settings, symbolicName: string, version: string): Settings {
  return settings.with({ variables: { '@bsn': symbolicName, '@version': version } });
}

function pomOptions(settings: Settings, report: Report): Map<string, string> {
  const place = placeOf(settings, '-pom');
  const options = new Map<string, string>();
  for (const option of splitList(settings.get('-pom')).filter((it) => it.includes('='))) {
    const [key, value] = option.split(/\s*=\s*(.*)/s);
    if (value.includes(';') || value === '')
      fail('pom-syntax', `"${option}" is not an option of -pom`, {
        ...place,
        help: 'write KEY=VALUE, with commas between them: groupid=com.acme, artifactid=cart',
      });
    if (!OPTIONS.includes(key.toLowerCase()))
      report(
        warning('pom-option-ignored', `-pom has no option ${key}`, {
          ...place,
          help: `use ${nearest(key, OPTIONS) ?? OPTIONS.join(', ')}`,
        }),
      );
    options.set(key.toLowerCase(), value);
  }
  return options;
}

/** The coordinates that `-pom` and `-groupid` give a bundle. With no group, the symbolic name is cut at its last dot. */
export function planPom(
  settings: Settings,
  headers: Headers,
  defaultGroup: string | undefined,
  report: Report,
): PomPlan {
  const refuse = (cause: string, help: string): never =>
    fail('pom-coordinates', `the POM cannot be named: ${cause}`, { ...placeOf(settings, '-pom'), help });
  const name =
    symbolicNameIn(headers) ??
    refuse('the bundle has no symbolic name', 'remove -pom, or keep the manifest and its Bundle-SymbolicName');
  const bundleVersion = headers.get('Bundle-Version') ?? '0';
  const options = pomOptions(withIdentity(settings, name, bundleVersion), report);
  const version = options.get('version') ?? bundleVersion;
  const groupId = options.get('groupid') ?? (settings.get('-groupid') || defaultGroup);
  if (groupId !== undefined) {
    const artifactId = options.get('artifactid') ?? name;
    return {
      groupId,
      artifactId,
      version,
      path: options.get('where') ?? `META-INF/maven/${groupId}/${artifactId}/pom.xml`,
    };
  }
  const dot = name.lastIndexOf('.');
  if (dot <= 0) refuse(`it has no group, and ${name} has no dot to take one from`, 'add -groupid: com.acme');
  const artifactId = options.get('artifactid') ?? name.slice(dot + 1);
  return { groupId: name.slice(0, dot), artifactId, version, path: options.get('where') ?? 'pom.xml' };
}

/** The POMs that a JAR carries. One that has absorbed others may carry theirs too. */
export function embeddedPoms({ entries }: Archive): PomPlan[] {
  const found: PomPlan[] = [];
  for (const [path, entry] of entries) {
    if (!/^META-INF\/maven\/[^/]+\/[^/]+\/pom\.properties$/.test(path)) continue;
    const definitions = parseProperties(decodeText(entry.read()).text, entry.origin, () => {});
    const { groupId, artifactId, version } = Object.fromEntries(definitions.map(({ key, raw }) => [key, raw.trim()]));
    if (groupId && artifactId && version)
      found.push({ groupId, artifactId, version, path: path.replace(/properties$/, 'xml') });
  }
  return found;
}
