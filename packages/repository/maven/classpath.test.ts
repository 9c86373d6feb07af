import { join } from 'node:path';
import { tempFolder, writeFiles } from '../../../test-support';
import { fuzz } from '../../../test-support/fuzz';
import { artifact, dependency, failure, machine, pomXml, SAVED_FORMS, versionsXml, wanted } from '../test-support';

// e2e/maven-agreement.test.ts holds the same rules to mvn itself, on published artifacts.

const all = (...parts) => Object.assign({}, ...parts.map((part) => (typeof part === 'string' ? artifact(part) : part)));
const user = (files, env = {}) => machine({}, { repositories: [{ type: 'maven', url: tempFolder(files) }], env });

async function classpath(files, ...roots) {
  const result = await user(files)
    .open()
    .classpath(wanted(...roots.map((it) => `g:${it}`)));
  return result.map(({ coordinate, scope }) => coordinate.slice(2) + (scope === 'compile' ? '' : ` ${scope}`));
}

test('the nearest version wins, then the first, and the order is that of a walk', async () => {
  const files = all(
    artifact('a:1', ['b:1', 'c:1']),
    artifact('b:1', ['c:2', 'd:1']),
    artifact('c:1', ['d:2', 'a:9']),
    'd:1',
  );
  expect(await classpath(files, 'a:1')).toEqual(['a:1', 'b:1', 'd:1', 'c:1']);
});

test('scopes, optional dependencies and exclusions', async () => {
  const files = all(
    artifact('a:1', ['r:1 runtime', 'b:1 -x', 'p:1 provided', 't:1 test', 'o:1 optional', 'w:1 runtime', 'none:1 -*']),
    artifact('r:1', ['under:1']),
    artifact('b:1', ['c:1']),
    artifact('c:1', ['x:1', 'w:1']),
    artifact('none:1', ['x:1']),
    'under:1',
    'w:1',
  );
  expect(await classpath(files, 'a:1')).toEqual([
    'a:1',
    'r:1 runtime',
    'under:1 runtime',
    'b:1',
    'c:1',
    'w:1',
    'none:1',
  ]);
  expect(
    await user(files)
      .open()
      .classpath([{ coordinate: 'g:b:1', exclusions: ['g:c'] }]),
  ).toHaveLength(1);
});

test('parents, properties, BOMs and profiles', async () => {
  const managing = (...list) => ({ dependencyManagement: { dependencies: { dependency: list.map(dependency) } } });
  const profile = (activation, name) => ({ activation, dependencies: { dependency: dependency(name) } });
  const files = all(
    artifact('parent:5', ['inherited:${v}'], {
      packaging: 'pom',
      properties: { v: 1 },
      ...managing('own:1 runtime', 'bom:${project.version} import', 'late:1 import'),
    }),
    artifact('bom:5', [], { packaging: 'pom', properties: { v: 3 }, ...managing('own:2', 'imported:${v}', 'deep:2') }),
    artifact('late:1', [], { packaging: 'pom', ...managing('imported:4') }),
    artifact('a:5', ['own', 'imported'], {
      version: undefined,
      parent: { groupId: 'g', artifactId: 'parent', version: 5 },
      properties: { v: '${w}', w: 2 },
      profiles: {
        profile: [profile({ activeByDefault: true }, 'idle:1'), profile({ property: { name: '!skip' } }, 'active:1')],
      },
    }),
    artifact('imported:3', ['deep:1']),
    ...['own:1', 'inherited:2', 'active:1', 'deep:1'],
  );
  expect(await classpath(files, 'a:5')).toEqual([
    'a:5',
    'own:1 runtime',
    'imported:3',
    'deep:1',
    'active:1',
    'inherited:2',
  ]);
});

test('types, classifiers and relocations', async () => {
  const typed = (name, type) => ({ ...dependency(name), type });
  const files = all(
    artifact('a:1', [typed('b:1', 'test-jar'), typed('b:1', 'bundle'), typed('set:1', 'pom'), 'old:1', 'new:2']),
    artifact('set:1', ['c:1'], { packaging: 'pom' }),
    artifact('old:1', [], { packaging: 'pom', distributionManagement: { relocation: { artifactId: 'new' } } }),
    { 'g/b/1/b-1-tests.jar': artifact('b:1')['g/b/1/b-1.jar'] },
    ...['b:1', 'c:1', 'new:1'],
  );
  expect(await classpath(files, 'a:1')).toEqual(['a:1', 'b:jar:tests:1', 'b:1', 'c:1', 'new:1']);
});

test('a range binds wherever it stands', async () => {
  const files = all(
    artifact('near:1', ['x:1', 'far:1']),
    artifact('far:1', ['x:[2,4)']),
    artifact('narrow:1', ['x:[1,2]']),
    artifact('clash:1', ['x:[4,)']),
    versionsXml('x', '1', '2', '3', '4'),
    ...['x:1', 'x:2', 'x:3', 'x:4'],
  );
  expect(await classpath(files, 'near:1')).toEqual(['near:1', 'far:1', 'x:3']);
  expect(await classpath(files, 'x:2', 'far:1')).toEqual(['x:2', 'far:1']);
  expect(await classpath(files, 'far:1', 'narrow:1')).toEqual(['far:1', 'x:2', 'narrow:1']);
  expect(await failure(classpath(files, 'far:1', 'clash:1'))).toMatchObject({
    code: 'version-conflict',
    details: ['g:far:1 → g:x:[2,4)', 'g:clash:1 → g:x:[4,)'],
  });
});

test('what is missing is shown with the way to it, at the line that asked', async () => {
  const place = { file: '/p/bnd.bnd', line: 4 };
  const { open } = user(all(artifact('a:1', ['b:1']), artifact('b:1', ['gone:1'])));
  const fault = await failure(open().classpath([{ coordinate: 'g:a:1', place }]));
  expect(fault).toMatchObject({ code: 'artifact-not-found', ...place });
  expect(fault.details[0]).toBe('g:a:1 → g:b:1 → g:gone:1');
});

test('a JAR with no POM is taken with a warning', async () => {
  const { open, reported } = user({ 'g/a/1/a-1.jar': artifact('a:1')['g/a/1/a-1.jar'] });
  expect(await open().classpath(wanted('g:a:1'))).toHaveLength(1);
  expect(reported).toMatchObject([{ code: 'pom-missing' }]);
});

describe('bad POMs', () => {
  const parent = (artifactId) => ({ parent: { groupId: 'g', artifactId, version: 1 } });
  const importing = (name) => ({
    dependencyManagement: { dependencies: { dependency: dependency(`${name}:1 import`) } },
  });
  const moved = (artifactId) => ({ distributionManagement: { relocation: { artifactId } } });
  const doubling = Object.fromEntries(
    Array.from({ length: 60 }, (_, n) => [`p${n}`, n ? `\${p${n - 1}}\${p${n - 1}}` : 'x']),
  );

  test.each([
    ['parents in a circle', 'pom-invalid', all(artifact('a:1', [], parent('b')), artifact('b:1', [], parent('a')))],
    [
      'imports in a circle',
      'pom-invalid',
      all(artifact('a:1', [], importing('b')), artifact('b:1', [], importing('a'))),
    ],
    ['relocations in a circle', 'pom-invalid', all(artifact('a:1', [], moved('b')), artifact('b:1', [], moved('a')))],
    ['properties that double', 'pom-invalid', artifact('a:1', ['b:${p59}'], { properties: doubling })],
    ['a property in a circle', 'bad-coordinate', artifact('a:1', ['b:${p}'], { properties: { p: '${p}' } })],
    ['a path for a version', 'bad-coordinate', artifact('a:1', ['b:../../../x'])],
    ['a missing parent', 'artifact-not-found', artifact('a:1', [], parent('gone'))],
  ])('%s', async (_, code, files) => expect((await failure(classpath(files, 'a:1'))).code).toBe(code));

  test('a published POM cannot read the environment', async () => {
    const { open } = user(artifact('a:1', ['b:${env.TOKEN}']), { TOKEN: 'hidden' });
    expect((await failure(open().classpath(wanted('g:a:1')))).message).toContain('${env.TOKEN}');
  });

  test('mutations give a class path or a diagnostic', async () => {
    const folder = tempFolder(all('a:1', 'b:1', 'p:1', versionsXml('b', '1')));
    const { open } = machine({}, { repositories: [{ type: 'maven', url: folder }] });
    const sample = pomXml('a:1', ['b:${v} -c'], { ...parent('p'), ...importing('p'), properties: { v: '[1,2)' } });
    const outcomes = await fuzz([sample], (pom) => {
      writeFiles(join(folder, 'g/a/1'), { 'a-1.pom': pom });
      return open().classpath(wanted('g:a:1'));
    });
    expect(outcomes.results).toBeGreaterThan(0);
  });
});

test.each(Object.entries(SAVED_FORMS))('a POM with %s', async (_, save) => {
  const pom = pomXml('a:1', ['b:${v}'], { name: 'Zoë &amp; S&oslash;ren', properties: { v: 1 } });
  expect(await classpath(all('a:1', 'b:1', { 'g/a/1/a-1.pom': save(pom) }), 'a:1')).toEqual(['a:1', 'b:1']);
});
