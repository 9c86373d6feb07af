import { readFileSync } from 'node:fs';
import { mavenJars, type Files } from '../../test-support';

/** What a generated application with components runs on. */
export const RUNTIME = [
  'org.apache.felix:org.apache.felix.framework:7.0.5',
  'org.apache.felix:org.apache.felix.scr:2.2.12',
  'org.osgi:org.osgi.service.component:1.5.1',
  'org.osgi:org.osgi.util.function:1.2.0',
  'org.osgi:org.osgi.util.promise:1.3.0',
];

/** Published JARs as the files of a Maven repository, with POMs that have no dependencies. */
export function mavenLayout(coordinates: string[]) {
  const files: Files = {};
  mavenJars(...coordinates).forEach((jar, index) => {
    const [group, artifact, version] = coordinates[index].split(':');
    const path = `${group.replaceAll('.', '/')}/${artifact}/${version}/${artifact}-${version}`;
    files[`${path}.jar`] = readFileSync(jar);
    files[`${path}.pom`] =
      `<project><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></project>`;
  });
  return files;
}
