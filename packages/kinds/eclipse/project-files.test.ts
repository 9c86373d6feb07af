import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { cli, headersOf, mavenJars, tempFolder, unzip, writeFiles } from '../../../test-support';
import { brief, build, discover, isolateProcess, java } from '../../build/test-support';
import { plugin } from './test-support';

const [ANNOTATIONS] = mavenJars('org.osgi:org.osgi.service.component.annotations:1.5.1');

beforeAll(isolateProcess);

const PROPERTIES = 'source.. = src/\nbin.includes = META-INF/,.,OSGI-INF/';
const pom = (name: string, body: string) => `<project><artifactId>${name}</artifactId>${body}</project>`;
const configured = (name: string, configuration: string) =>
  `<build><plugins><plugin><artifactId>${name}</artifactId><configuration>${configuration}</configuration></plugin></plugins></build>`;

test('.classpath gives the folders and the Java release, and a listed module counts inside another', async () => {
  const { root, project } = await discover({
    'pom.xml': pom('all', '<packaging>pom</packaging><modules><module>a/inner</module></modules>'),
    ...plugin('a'),
    'a/.classpath': `<classpath>
      <classpathentry kind="src" path="java"/><classpathentry kind="src" path="/other"/>
      <classpathentry kind="src" path="checks" output="out"><attributes><attribute name="test" value="true"/></attributes></classpathentry>
      <classpathentry kind="con" path="org.eclipse.jdt.launching.JRE_CONTAINER/x.StandardVMType/JavaSE-11"/>
    </classpath>`,
    ...Object.fromEntries(
      ['inner', 'fixture'].flatMap((name) => [
        [`a/${name}/META-INF/MANIFEST.MF`, `Bundle-SymbolicName: ${name}\n`],
        [`a/${name}/build.properties`, ''],
      ]),
    ),
  });
  const { main, test, settings } = project('a');
  expect([...main.sources, ...test.sources].map((it) => relative(root, it))).toEqual(['a/java', 'a/checks']);
  expect(settings.get('javac.release')).toBe('11');
  expect([project('a/inner')?.name, project('a/fixture')]).toEqual(['inner', undefined]);
});

describe('what is generated', () => {
  let root: string;
  let outcome: Awaited<ReturnType<typeof build>>;
  const jarOf = (name: string) => join(root, name, 'target', `${name}.jar`);
  const COMPONENT = '@org.osgi.service.component.annotations.Component public class';

  beforeAll(async () => {
    root = tempFolder({
      'libs/annotations.jar': readFileSync(ANNOTATIONS),
      ...plugin('shop', 'Service-Component: parts/shop.Till.xml', 'Export-Package: shop'),
      'shop/build.properties': PROPERTIES.replace('OSGI-INF', 'parts'),
      'shop/.settings/org.eclipse.pde.ds.annotations.prefs': 'enabled=true\npath=parts',
      'shop/bnd.bnd': 'Shop-Kind: corner',
      ...java('shop/src', 'shop.Till', '', COMPONENT),
      ...java('shop/src', 'shop.Door', '', COMPONENT),
      ...java('shop/src', 'shop.Cart', '', '/** @noimplement */ public interface'),
      ...plugin('tools', 'Export-Package: tools,tools.inner;x-internal:=true'),
      'tools/pom.xml': pom(
        'tools',
        '<packaging>eclipse-plugin</packaging><parent><artifactId>eclipse-platform-parent</artifactId></parent>',
      ),
      'tools/src/tools/package.html': '',
      ...java('tools/src', 'tools.Saw', '', '/** @noextend @noinstantiate */ public final class'),
      ...java('tools/src', 'tools.inner.Blade', '', '/** @noextend */ public class'),
      ...plugin('off', 'Service-Component: OSGI-INF/off.Till.xml'),
      ...java('off/src', 'off.Till', '', COMPONENT),
      'auto/pde.bnd': 'Export-Package: auto\nBundle-Version: 2.0',
      ...java('auto/src', 'auto.Till', '', COMPONENT),
    });
    outcome = await build(root, { options: { repositories: ['libs'] } });
  });

  test('components follow the DS preferences, restrictions the Javadoc, and a bnd.bnd changes nothing', async () => {
    const files = await unzip(jarOf('shop'));
    expect(files.get('parts/shop.Till.xml')!.toString()).toContain('class="shop.Till"');
    expect(files.get('.api_description')!.toString()).toContain('<type name="Cart" restrictions="1"');
    const headers = await headersOf(jarOf('shop'));
    expect(headers['Service-Component']).toBe('parts/shop.Till.xml,parts/shop.Door.xml');
    expect(headers['Shop-Kind']).toBeUndefined();
    expect(brief(root, outcome.of('shop').diagnostics)).toEqual(['info pde-bnd-file shop/bnd.bnd']);
  });

  test('an API description has no internal package, and no restriction that a modifier makes pointless', async () => {
    const files = await unzip(jarOf('tools'));
    expect(
      files
        .get('.api_description')!
        .toString()
        .match(/<type .*/g),
    ).toEqual(['<type name="Saw" restrictions="4"/>']);
    expect(files.has('tools/package.html')).toBe(false);
  });

  test('internal packages are no API, unless that is asked for', async () => {
    const folder = tempFolder(plugin('tools', 'Export-Package: tools.inner;x-internal:=true'));
    writeFiles(folder, { 'tools/src/tools/inner/a.txt': '', 'nx.json': '{}' });
    await build(folder);
    const compared = async (...flags: string[]) => {
      const args = ['baseline', 'tools/target/tools.jar', jarOf('tools'), '--project', 'tools', ...flags];
      return (await cli(folder, [...args, '--json'])).stdout.includes('"tools.inner"');
    };
    expect([await compared(), await compared('--include-internal')]).toEqual([false, true]);
  });

  test('a description that is named and absent is an error', () => {
    expect(brief(root, outcome.of('off').diagnostics)).toEqual(['error component-missing off/META-INF/MANIFEST.MF']);
  });

  test('pde.bnd has the manifest calculated', async () => {
    expect(await headersOf(jarOf('auto'))).toMatchObject({
      'Export-Package': 'auto;version="2.0.0"',
      'Service-Component': 'OSGI-INF/auto.Till.xml',
    });
  });
});

test('the qualifier is the time of the last commit that touched the project, in the format of the POM', async () => {
  const feature = '<feature id="f" version="1.0.0.qualifier"><plugin id="a" version="0.0.0"/></feature>';
  const root = tempFolder({
    '.gitignore': 'target',
    'pom.xml': pom(
      'all',
      `<packaging>pom</packaging>${configured('tycho-packaging-plugin', "<format>'v'yyyyMMdd-HHmm</format><jgit.ignore>\n*.md\n</jgit.ignore>")}`,
    ),
    ...plugin('a', 'Bundle-Version: 1.0.0.qualifier'),
    ...plugin('b', 'Bundle-Version: 1.0.0.qualifier'),
    'f/feature.xml': feature,
  });
  const git = (args: string[], date = '') =>
    execFileSync('git', ['-c', 'user.name=A', '-c', 'user.email=a@example.com', ...args], {
      cwd: root,
      env: { ...process.env, GIT_COMMITTER_DATE: date },
      stdio: 'pipe',
    });
  const commit = (date: string, files = {}) => {
    writeFiles(root, files);
    git(['add', '.']);
    git(['commit', '-m', 'Change'], date);
  };
  const qualifiers = async () => {
    const { of } = await build(root);
    return ['a', 'b', 'f'].map((name) => /1\.0\.0\.([\w-]+)/.exec(of(name).text)![1]);
  };
  expect(await qualifiers()).toEqual(['qualifier', 'qualifier', 'qualifier']);
  git(['init']);
  commit('2024-01-02T03:04:00+02:00');
  expect(await qualifiers()).toEqual(['v20240102-0104', 'v20240102-0104', 'v20240102-0104']);
  commit('2024-05-06T07:08:00Z', { 'a/unpacked.txt': '', 'b/docs/README.md': '' });
  expect(await qualifiers()).toEqual(['v20240506-0708', 'v20240102-0104', 'v20240506-0708']);
  git(['reset', '--hard', 'HEAD~']);
  expect(await qualifiers()).toEqual(['v20240102-0104', 'v20240102-0104', 'v20240102-0104']);
});
