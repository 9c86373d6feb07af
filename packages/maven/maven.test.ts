import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { cliJson, headersOf, tempFolder, unzip, writeFiles, type Files } from '../../test-support';
import { brief, build, discover, isolateProcess, java } from '../build/test-support';
import { artifact, dependency, pomXml } from '../repository/test-support';
import { writeVersion } from './release';

type Xml = NonNullable<Parameters<typeof pomXml>[2]>;

const PARENT = { groupId: 'g', artifactId: 'top', version: '1.2' };
const felix = (instructions: Xml = {}) => ({ artifactId: 'maven-bundle-plugin', configuration: { instructions } });
const running = (artifactId: string, goal: string, configuration: Xml = {}, phase?: string) => ({
  artifactId,
  executions: { execution: { phase, goals: { goal }, configuration } },
});
const plugins = (...plugin: Xml[]) => ({ build: { plugins: { plugin } } });
const top = (module: string[], more: Xml = {}) => ({
  'pom.xml': pomXml('top:1.2', [], { packaging: 'pom', modules: { module }, ...more }),
});
const child = (name: string, dependencies: (string | Xml)[] = [], more: Xml = {}): Files => ({
  [`${name}/pom.xml`]: pomXml(name, dependencies, { parent: PARENT, ...more }),
});
const inRepository = (files: Files) =>
  Object.fromEntries(Object.entries(files).map(([path, it]) => [`repo/${path}`, it]));
const optionsFor = (root: string) => ({ repositories: [pathToFileURL(join(root, 'repo')).href] });

beforeAll(isolateProcess);

describe('a reactor with both plugins', () => {
  const MANIFEST = '${project.build.outputDirectory}/META-INF/MANIFEST.MF';
  let root: string;
  let outcome: Awaited<ReturnType<typeof build>>;
  const jar = (name: string) => join(root, name, `target/${name}-1.2.jar`);

  beforeAll(async () => {
    root = tempFolder({
      ...top(['cart', 'till', 'plain'], {
        organization: { name: 'Shop' },
        dependencyManagement: { dependencies: { dependency: [dependency('bom:1 import'), dependency('deep:2')] } },
        ...plugins(running('maven-enforcer-plugin', 'enforce')),
      }),
      'bnd.bnd': 'Shop-Parent: ${project.artifactId}',
      ...inRepository({
        ...artifact('bom:1', [], {
          packaging: 'pom',
          dependencyManagement: { dependencies: { dependency: dependency('lib:1') } },
        }),
        ...artifact('lib:1', ['deep:1']),
        ...artifact('deep:2'),
        ...artifact('checker:1'),
      }),
      ...child('cart', ['lib', 'plain:1.2 provided', 'checker:1 test'], {
        packaging: 'bundle',
        ...plugins(felix({ 'Embed-Dependency': '*;scope=compile', 'Embed-Transitive': 'true' })),
      }),
      ...java('cart/src/main/java', 'cart.api.Cart'),
      ...java('cart/src/main/java', 'cart.impl.Basket', 'plain.Note note;'),
      'cart/src/main/resources/OSGI-INF/blueprint/b.xml': '<blueprint><bean class="bank.Account"/></blueprint>',
      'cart/target/classes/META-INF/MANIFEST.MF': 'Bundle-Activator: old.Start\n',
      ...child('till', ['cart:1.2'], {
        ...plugins(running('bnd-maven-plugin', 'bnd-process'), {
          artifactId: 'maven-jar-plugin',
          configuration: { archive: { manifestFile: MANIFEST } },
        }),
      }),
      'till/bnd.bnd': '-exportcontents: till',
      ...java('till/src/main/java', 'till.Till', 'cart.api.Cart cart;'),
      ...child('plain', [], { build: { resources: { resource: { directory: 'texts', filtering: true } } } }),
      ...java('plain/src/main/java', 'plain.Note'),
      'plain/src/main/java/plain/notes.txt': '',
      'plain/texts/about.txt': '${project.artifactId} @project.version@ ${unknown}',
    });
    writeFiles(root, { 'nx.json': JSON.stringify({ plugins: [{ plugin: 'nx-bnd', options: optionsFor(root) }] }) });
    outcome = await build(root, { options: optionsFor(root) });
  });

  test('each module gives its JAR, and the checks that are left out are listed once', () => {
    expect(outcome.named('ok', 'bundle')).toEqual(['cart', 'plain', 'till']);
    expect(outcome.diagnostics).toMatchObject([
      { code: 'pom-plugins-left-out', details: ['maven-enforcer-plugin:enforce'] },
    ]);
  });

  test("Felix's dialect exports by name, embeds managed versions, and reads Blueprint", async () => {
    const headers = await headersOf(jar('cart'));
    expect(headers).toMatchObject({
      'Bundle-SymbolicName': 'g.cart',
      'Bundle-Vendor': 'Shop',
      'Export-Package': 'cart.api;version="1.2.0"',
      'Bundle-ClassPath': '.,lib-1.jar,deep-2.jar',
      'Import-Package': expect.stringMatching(/bank,.*org.osgi.service.blueprint;version="\[1.0.0,2.0.0\)",plain/),
    });
    expect(Object.keys(headers)).not.toContain('Bundle-Activator');
  });

  test("bnd's dialect inherits the parent's bnd.bnd, and imports a sibling by its version", async () => {
    expect(await headersOf(jar('till'))).toMatchObject({
      'Bundle-SymbolicName': 'till',
      'Shop-Parent': 'till',
      'Import-Package': expect.stringContaining('cart.api;version="[1.2,2)"'),
    });
  });

  test('a plain JAR has filtered resources and its POM, and no other file of a source folder', async () => {
    const files = await unzip(jar('plain'));
    const descriptor = ['pom.properties', 'pom.xml'].map((name) => `META-INF/maven/g/plain/${name}`);
    expect([...files.keys()].sort()).toEqual(['META-INF/MANIFEST.MF', ...descriptor, 'about.txt', 'plain/Note.class']);
    expect(String(files.get('about.txt'))).toBe('plain 1.2 ${unknown}');
  });

  test('publishing sends the parent too', async () => {
    const release = pathToFileURL(join(root, 'released')).href;
    const { ok } = await cliJson(root, ['publish', 'plain', '--repository', release]);
    const files = ['plain/1.2/plain-1.2.jar', 'plain/1.2/plain-1.2.pom', 'top/1.2/top-1.2.pom', 'top/1.2/top-1.2.jar'];
    expect([ok, ...files.map((it) => existsSync(join(root, 'released/g', it)))]).toEqual([
      true,
      true,
      true,
      true,
      false,
    ]);
    expect(readFileSync(join(root, 'released/g', files[0]))).toEqual(readFileSync(jar('plain')));
  });

  test("a change to a parent's instructions or to a resource reaches the JARs", async () => {
    writeFiles(root, { 'bnd.bnd': 'Shop-Parent: new', 'plain/texts/new.txt': '' });
    rmSync(join(root, 'plain/texts/about.txt'));
    await build(root, { options: optionsFor(root) });
    expect((await headersOf(jar('till')))['Shop-Parent']).toBe('new');
    expect([...(await unzip(jar('plain'))).keys()].filter((it) => it.endsWith('.txt'))).toEqual(['new.txt']);
  });
});

test('a broken POM, a missing parent and a cycle fail at their lines, and stop only their dependents', async () => {
  const root = tempFolder({
    ...top(['broken', 'orphan', 'ping', 'pong', 'user', 'fine', 'unversioned']),
    'repo/empty': '',
    'broken/pom.xml': '<project>\n<groupId>g</groupId><artifactId>broken</artifactId>\n<name></project>',
    'orphan/pom.xml': pomXml('orphan:1', [], { parent: { ...PARENT, artifactId: 'lost' } }),
    ...child('ping', ['pong:1.2']),
    ...child('pong', ['ping:1.2']),
    ...child('user', ['broken:1.2']),
    ...child('unversioned', ['lib']),
    ...child('fine'),
  });
  const lineOf = (name: string, text: string) =>
    readFileSync(join(root, name, 'pom.xml'), 'utf8')
      .split('\n')
      .indexOf(text) + 1;
  const { diagnostics, named } = await build(root, { options: optionsFor(root) });
  expect([...new Set(brief(root, diagnostics))].sort()).toEqual([
    `error artifact-not-found orphan/pom.xml:${lineOf('orphan', '<parent>')}`,
    `error pom-invalid unversioned/pom.xml:${lineOf('unversioned', '<dependency>')}`,
    ...['ping', 'pong'].map((it) => `error project-cycle ${it}/pom.xml:${lineOf(it, '<dependency>')}`),
    'error xml-syntax broken/pom.xml:3',
  ]);
  expect(named('ok', 'bundle')).toEqual(['fine']);
  expect(named('skipped', 'compile')).toEqual(['user']);
});

test('profiles and properties decide the modules and their names', async () => {
  const files = {
    ...top(['a'], { profiles: { profile: { id: 'more', modules: { module: 'b' } } } }),
    '.mvn/maven.config': '-Dsuffix=x',
    ...child('a', [], { build: { finalName: 'a-${suffix}' } }),
    ...child('b'),
    ...child('unlisted'),
  };
  const jars = async (options = {}) =>
    (await discover(files, options)).workspace.projects.map(({ bundles }) => bundles[0].path.replace(/.*[/\\]/, ''));
  expect(await jars()).toEqual(['a-x.jar']);
  expect(await jars({ mavenProfiles: ['more'], mavenProperties: { suffix: 'y' } })).toEqual(['a-y.jar', 'b-1.2.jar']);
});

test('an unknown plugin hands its module alone to Maven, unless it runs late or is ignored', async () => {
  const files = {
    ...top(['early', 'late']),
    ...child('early', [], plugins(running('odd-plugin', 'make'))),
    ...child('late', [], plugins(running('odd-plugin', 'make', {}, 'verify'))),
  };
  const reasons = async (options = {}) =>
    (await discover(files, options)).workspace.projects.map(({ module }) => module!.handOver?.reasons[0].what);
  expect(await reasons()).toEqual(['odd-plugin:make', undefined]);
  expect(await reasons({ ignoredMavenPlugins: ['odd-plugin'] })).toEqual([undefined, undefined]);
});

test("a bnd.bnd beside a POM without either plugin is the project, and Maven's habits in it are told", async () => {
  const { root, project } = await discover({ ...top(['a']), ...child('a'), 'a/bnd.bnd': '\nEmbed-Dependency: *' });
  expect(project('a').kind).toBe('plain');
  expect(brief(root, project('a').diagnostics)).toEqual(['warning maven-habit a/bnd.bnd:2']);
});

test("Surefire's options become those of the tests' JVM", async () => {
  const configuration = { argLine: '-Xmx1g @{jacoco}', systemPropertyVariables: { shop: 'a b' }, forkCount: 2 };
  const { project } = await discover({
    ...top(['a']),
    ...child('a', [], plugins({ artifactId: 'maven-surefire-plugin', configuration })),
  });
  expect(project('a').settings.get('test.jvm.options')).toMatch(/^-Xmx1g +-Dbasedir=\S+ "-Dshop=a b"/);
  expect(project('a').settings.get('test.forks')).toBe('2');
});

test('a release changes the version where it is written, and where it is named', async () => {
  const files: Files = { ...top(['a', 'b']), ...child('a'), ...child('b', ['a:1.2', 'other:1.2']) };
  const { root, project } = await discover(files);
  const texts = new Map(Object.entries(files).map(([path, text]) => [join(root, path), String(text)]));
  const { file, module } = project('a');
  writeVersion(file, module!, '1.3.0', {
    all: [...texts.keys()],
    read: (it) => texts.get(it)!,
    write: (it, text) => texts.set(it, text),
  });
  const versions = [...texts.values()].map((text) => [...text.matchAll(/<version>(.*?)</g)].map(([, it]) => it));
  expect(versions).toEqual([['1.3.0'], ['1.3.0'], ['1.3.0', '1.2', '1.3.0']]);
});
