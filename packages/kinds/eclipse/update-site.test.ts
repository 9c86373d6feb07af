import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { listFiles } from '@nx-bnd/files';
import { headersOf, tempFolder, unzip, writeFiles, zipOf, type Files } from '../../../test-support';
import { BuildContext } from '../../build';
import { brief, build, discover, isolateProcess, java } from '../../build/test-support';
import { manifest, plugin } from './test-support';

let root: string;
let outcome: Awaited<ReturnType<typeof build>>;
const repository = () => join(root, 'site/target/repository');
const textIn = async (jar: string, path: string) => (await unzip(jar)).get(path)!.toString();

beforeAll(async () => {
  isolateProcess();
  root = tempFolder({
    'libs/lib.jar': await zipOf({ 'META-INF/MANIFEST.MF': manifest('lib', 'Bundle-Version: 3.0.0.x') }),
    ...plugin(
      'shop',
      'Bundle-Version: 1.2.0',
      'Bundle-Name: %name',
      'Export-Package: shop;part=split;mandatory:=part',
      'Require-Bundle: base',
    ),
    'shop/build.properties': 'source.. = src/\nbin.includes = META-INF/,.,OSGI-INF/\nsrc.includes = about.html',
    'shop/OSGI-INF/l10n/bundle.properties': 'name = Fish & Chips',
    'shop/META-INF/p2.inf': 'requires.0.namespace = osgi.bundle\nrequires.0.name = advised\nrequires.0.optional = true',
    'shop/about.html': '',
    ...java('shop/src', 'shop.Cart'),
    ...plugin('base', 'Bundle-Version: 1.0.0'),
    ...plugin('secret', 'Bundle-Version: 1.0.0'),
    ...java('secret/src', 'secret.Recipe'),
    'terms/feature.xml': '<feature id="terms" version="1.0.0"><license url="l.html">%license</license></feature>',
    'terms/feature.properties': 'license = Free',
    'feature/feature.xml': `<feature id="shop" label="%label" version="1.0.0" license-feature="terms">
      <!-- <plugin id="shop" version="0.0.0"/> -->
      <requires><import plugin="base" version="1.0.0" match="equivalent"/></requires>
      <plugin id='shop' version='0.0.0'/>
      <plugin id="lib" os="win32,linux"/>
      <plugin id="elsewhere" os="aix" version="0.0.0"/>
    </feature>`,
    'feature/feature.properties': 'label = Shop',
    'site/category.xml': `<site>
      <feature id="shop"><category name="main"/></feature><feature id="shop.source"/>
      <bundle id="secret"/><bundle id="base"/><category-def name="main" label="Main"/>
    </site>`,
    'site/shop.product': '<product/>',
    'broken/feature.xml': '<feature id="broken" version="1.0.0">\n<plugin id="shop" version="9.0.0"/></feature>',
  });
  outcome = await build(root, { options: { repositories: ['libs'] } });
});

test("a feature's JAR has the versions of this build, and its shared licence", async () => {
  const jar = join(root, 'feature/target/shop.jar');
  const xml = await textIn(jar, 'feature.xml');
  for (const part of [
    '<!-- <plugin id="shop" version="0.0.0"/> -->',
    `<plugin id='shop' version="1.2.0"/>`,
    '<plugin id="lib" os="win32,linux" version="3.0.0.x"/>',
    '<license url="l.html">%license</license>',
  ])
    expect(xml).toContain(part);
  expect(await textIn(jar, 'feature.properties')).toMatch(/label = Shop\s+license = Free/);
});

test('what is missing or is not built is named', () => {
  expect(
    brief(
      root,
      ['feature', 'broken', 'site'].flatMap((it) => outcome.of(it).diagnostics),
    ),
  ).toEqual([
    'warning bundle-not-found feature/feature.xml:6',
    'error bundle-not-found broken/feature.xml:2',
    'warning pde-unsupported site/shop.product',
  ]);
});

test('the repository holds what the categories lead to, and only the sources that are asked for', async () => {
  expect(listFiles(repository())).toEqual([
    ...['artifacts.jar', 'content.jar', 'features/shop.source_1.0.0.jar', 'features/shop_1.0.0.jar', 'p2.index'],
    ...['base_1.0.0', 'lib_3.0.0.x', 'secret_1.0.0', 'shop.source_1.2.0', 'shop_1.2.0'].map(
      (it) => `plugins/${it}.jar`,
    ),
  ]);
  const sources = join(repository(), 'plugins/shop.source_1.2.0.jar');
  expect([...(await unzip(sources)).keys()]).toEqual(['META-INF/MANIFEST.MF', 'about.html', 'shop/Cart.java']);
  expect((await headersOf(sources))['Eclipse-SourceBundle']).toBe('shop;version="1.2.0";roots:="."');
  const content = await textIn(join(repository(), 'content.jar'), 'content.xml');
  for (const part of [
    'value="Fish &amp; Chips"',
    'name="base" range="[1.0.0,1.1.0)"',
    '(|(osgi.os=win32)(osgi.os=linux))',
    'name="advised"',
  ])
    expect(content).toContain(part);
});

test('an edit of a comment reaches the source bundle', async () => {
  const source = `${readFileSync(join(root, 'shop/src/shop/Cart.java'))}// Later\n`;
  writeFiles(root, { 'shop/src/shop/Cart.java': source });
  await build(root, { options: { repositories: ['libs'] } });
  expect(await textIn(join(repository(), 'plugins/shop.source_1.2.0.jar'), 'shop/Cart.java')).toBe(source);
});

describe('target definitions', () => {
  const target = (...locations: string[]) =>
    `<?pde version="3.8"?><target><locations>\n${locations.join('\n')}</locations></target>`;
  const site = (unit: string, version = '0.0.0') =>
    `<location type="InstallableUnit"><repository location="${pathToFileURL(repository())}"/><unit id="${unit}" version="${version}"/></location>`;

  async function wired(files: Files, ...headers: string[]) {
    const { root, workspace, project, inputs } = await discover({ ...plugin('user', ...headers), ...files });
    const problems: Parameters<typeof brief>[1][number][] = [];
    const classpath = await new BuildContext(workspace, (it) => problems.push(it))
      .classpath(project('user'), 'main')
      .catch(() => []);
    return {
      names: classpath.map(({ path }) => basename(path)),
      problems: brief(root, problems),
      inputs: inputs('user', 'compile'),
    };
  }

  test('a site gives the named units and what they require, wired by their manifests', async () => {
    const files = { 'releng/main.target': target(site('shop.feature.group')) };
    const found = await wired(files, 'Import-Package: shop;part=split');
    expect(found).toMatchObject({ names: ['shop_1.2.0.jar', 'base_1.0.0.jar'], problems: [] });
    expect(found.inputs).toContain('releng/main.target');
    expect((await wired(files, 'Import-Package: shop', 'Require-Bundle: secret')).problems).toEqual([
      'warning package-not-found user/META-INF/MANIFEST.MF',
      'error bundle-not-found user/META-INF/MANIFEST.MF',
    ]);
  });

  test("Tycho's POM chooses among several, and folders and Maven locations count", async () => {
    const found = await wired(
      {
        'pom.xml': `<project><artifactId>all</artifactId><packaging>pom</packaging><build><plugins><plugin>
          <artifactId>target-platform-configuration</artifactId>
          <configuration><target><artifact><artifactId>now</artifactId></artifact></target></configuration>
        </plugin></plugins></build></project>`,
        'releng/old.target': target(site('nothing')),
        'releng/now.target': target(
          '<location type="Directory" path="${project_loc:/releng}/jars"/>',
          `<location type="Maven" missingManifest="generate">
            <dependencies><dependency><groupId>g</groupId><artifactId>plain</artifactId><version>1.5</version></dependency></dependencies>
            <repositories><repository><url>file:\${workspace_loc}/maven</url></repository></repositories>
          </location>`,
        ),
        'releng/jars/lib.jar': readFileSync(join(root, 'libs/lib.jar')),
        'maven/g/plain/1.5/plain-1.5.jar': await zipOf({
          'shop/Cart.class': readFileSync(join(root, 'shop/target/classes/shop/Cart.class')),
        }),
      },
      'Require-Bundle: lib,wrapped.g.plain',
      'Import-Package: shop;version="[1.5,2)"',
    );
    expect(found).toMatchObject({ names: ['plain-1.5.jar', 'lib.jar'], problems: [] });
  });

  test.each([
    ['a version that is gone', () => site('shop', '0.9.0')],
    ['the running Eclipse', () => '<location type="Profile" path="${eclipse_home}"/>'],
    ['an unknown type', () => '<location type="Other"/>'],
  ])('%s is an error at its line', async (_, location) => {
    expect((await wired({ 'a.target': target(location()) }, 'Require-Bundle: shop')).problems).toEqual([
      'error target-platform a.target:2',
    ]);
  });
});
