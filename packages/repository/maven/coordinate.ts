import { fail } from '@nx-bnd/diagnostics';
import { isMavenRange, parseMavenRange } from './version';

export interface Coordinate {
  readonly group: string;
  readonly artifact: string;
  readonly extension: string;
  /** Empty for the main file. */
  readonly classifier: string;
  /** A version or a range. */
  readonly version: string;
}

const NAME = /^(?!\.)(?!.*\.\.)[\w.+~-]+$/;
const TIMESTAMP = /-\d{8}\.\d{6}-\d+$/;

export function isVersion(text: string): boolean {
  return NAME.test(text);
}

/** Every part becomes part of a path, so none may hold a slash or lead upwards. */
export function checked(coordinate: Coordinate): Coordinate {
  const { group, artifact, extension, classifier, version } = coordinate;
  const hasVersion = isMavenRange(version) ? parseMavenRange(version) !== undefined : isVersion(version);
  if (hasVersion && [group, artifact, extension, classifier || 'none'].every((part) => NAME.test(part)))
    return coordinate;
  const text = formatCoordinate(coordinate);
  return fail('bad-coordinate', `"${text}" is not a Maven coordinate`, {
    help: text.includes('${')
      ? 'define the property that it uses'
      : 'use letters, digits and . _ - in each part, and write a range like [1.2,2)',
  });
}

/** `group:artifact[:extension[:classifier]]:version`, as in bnd and in Maven's resolver. */
export function parseCoordinate(text: string): Coordinate {
  const [group, artifact, ...rest] = text.trim().split(':');
  const version = rest.pop();
  if (version === undefined || rest.length > 2)
    fail('bad-coordinate', `"${text}" is not a Maven coordinate`, {
      help: 'write group:artifact:version, or group:artifact:extension:classifier:version',
    });
  return checked({ group, artifact, extension: rest[0] || 'jar', classifier: rest[1] ?? '', version });
}

/** The coordinate without its version. */
export function nameOf({ group, artifact, extension, classifier }: Coordinate): string {
  const kind = classifier ? `:${extension}:${classifier}` : extension === 'jar' ? '' : `:${extension}`;
  return `${group}:${artifact}${kind}`;
}

export function formatCoordinate(coordinate: Coordinate): string {
  return `${nameOf(coordinate)}:${coordinate.version}`;
}

export function pomOf(coordinate: Coordinate): Coordinate {
  return { ...coordinate, extension: 'pom', classifier: '' };
}

/** `1.0-SNAPSHOT` for `1.0-20260102.030405-6`, and any other version as it is. */
export function baseVersion(version: string): string {
  return version.replace(TIMESTAMP, '-SNAPSHOT');
}

/** Maven's rule, which asks for no hyphen and so also fits the qualifier of an OSGi version. */
export function isSnapshot(version: string): boolean {
  return baseVersion(version).endsWith('SNAPSHOT');
}

// Paths are those of the "Maven2 Repository Layout".

export function artifactFolder({ group, artifact }: Coordinate): string {
  return `${group.replaceAll('.', '/')}/${artifact}`;
}

export function versionFolder(coordinate: Coordinate): string {
  return `${artifactFolder(coordinate)}/${baseVersion(coordinate.version)}`;
}

export function fileNameOf({ artifact, version, classifier, extension }: Coordinate): string {
  return `${artifact}-${version}${classifier && `-${classifier}`}.${extension}`;
}

export function pathOf(coordinate: Coordinate): string {
  return `${versionFolder(coordinate)}/${fileNameOf(coordinate)}`;
}
