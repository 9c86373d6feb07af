import type { MavenCoordinates } from '@nx-bnd/bundler';
import type { FileKind } from './maven-metadata';
import { checkedName } from './rules';
import type { MavenFile, MavenParts } from './types';

/** The folder that holds the artifact's versions. It checks all three names. */
export function artifactFolder({ groupId, artifactId, version }: MavenCoordinates): string {
  checkedName('version', version);
  return `${checkedName('group', groupId).replaceAll('.', '/')}/${checkedName('artifact', artifactId)}`;
}

export function fileName({ artifactId, version }: MavenCoordinates, { extension, classifier }: FileKind): string {
  return `${artifactId}-${version}${classifier ? `-${classifier}` : ''}.${extension}`;
}

/** The JAR is first: of two publishers of one version, the one that places it is the one that goes on. */
export function filesOf(jar: Buffer, { attachments, pom, extension = 'jar' }: MavenParts): MavenFile[] {
  return [
    ...(extension === 'pom' ? [] : [{ extension, bytes: jar }]),
    ...attachments,
    { extension: 'pom', bytes: pom },
  ];
}
