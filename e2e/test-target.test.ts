import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { headersOf, mavenJars, tempFolder, type Files } from '../test-support';
import { NxWorkspace } from './support';

const [COMMONS, GUARDIAN, OPENTEST] = [
  'org.junit.platform:junit-platform-commons:1.13.4',
  'org.apiguardian:apiguardian-api:1.1.2',
  'org.opentest4j:opentest4j:1.3.0',
];
const API = 'org.junit.jupiter:junit-jupiter-api:5.13.4';

function pomXml(coordinate: string, dependencies: string[]) {
  const fields = (text: string) =>
    text.replace(/(.*):(.*):(.*)/, '<groupId>$1</groupId><artifactId>$2</artifactId><version>$3</version>');
  const list = dependencies.map((it) => `<dependency>${fields(it)}</dependency>`).join('');
  return `<project>${fields(coordinate)}<dependencies>${list}</dependencies></project>`;
}

/** A Maven repository in a folder, with the published JARs that generated projects need. */
function repository() {
  const coordinates = [
    ...[API, COMMONS, GUARDIAN, OPENTEST],
    'org.junit.jupiter:junit-jupiter-engine:5.13.4',
    'org.junit.platform:junit-platform-engine:1.13.4',
    'org.junit.platform:junit-platform-launcher:1.13.4',
    'org.osgi:osgi.core:8.0.0',
  ];
  const files: Files = {};
  for (const [index, jar] of mavenJars(...coordinates).entries()) {
    const [group, name, version] = coordinates[index].split(':');
    const stem = `${group.replaceAll('.', '/')}/${name}/${version}/${name}-${version}`;
    files[`${stem}.jar`] = readFileSync(jar);
    files[`${stem}.pom`] = pomXml(coordinates[index], coordinates[index] === API ? [COMMONS, GUARDIAN, OPENTEST] : []);
  }
  return `maven+${pathToFileURL(tempFolder(files))}`;
}

test('with a repository, generated projects come with tests that pass, fail readably and are cached', async () => {
  const workspace = new NxWorkspace({ 'osgi/cnf/build.bnd': '' }, { plugin: false });
  await workspace.nx(['g', 'nx-bnd:init', `--repository=${repository()}`]);
  await workspace.nx('g nx-bnd:bundle libs/shop');
  await workspace.nx('g nx-bnd:bundle osgi/starter --kind=activator');

  const { output } = await workspace.nx('run-many -t test');
  expect(output.match(/1 passed, 0 failed/g)).toHaveLength(2);
  expect(output).not.toContain('warning[');
  expect(workspace.exists('osgi/osgi-core-stand-in')).toBe(false);
  const { 'Import-Package': imports } = await headersOf(workspace.path('osgi/starter/generated/starter.jar'));
  expect(imports).toContain('org.osgi.framework;version="[1.10,2)"');

  workspace.remove('libs/shop/target');
  expect((await workspace.nx('run shop:test')).cached).toContain('shop:test');
  expect(workspace.read('libs/shop/target/test-reports/TEST-shop.GreetingsTest.xml')).toContain('tests="1"');

  workspace.edit('libs/shop/src/main/java/shop/internal/Phrases.java', 'Hello', 'Goodbye');
  const failed = await workspace.tryNx('run shop:test --tests=*#greets*');
  expect(failed.status).toBe(1);
  expect(failed.output).toContain('Goodbye, Ada!');
  expect(failed.output).toMatch(/--> libs\/shop\/src\/test\/java\/shop\/GreetingsTest\.java:\d+/);
});
