import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { formatAttribute, parseClauses } from '@nx-bnd/osgi';
import { tempFolder, testWith, writeFiles, zipOf } from '../../../test-support';
import { fuzz } from '../../../test-support/fuzz';
import {
  bundleJar,
  closeServers,
  digest,
  failure,
  jarOf,
  machine,
  repositoryServer,
  SAVED_FORMS,
} from '../test-support';

afterEach(closeServers);

const IU = 'org.eclipse.equinox.p2.iu';
const JAR = bundleJar('shop', '1.2.0');
const content = (...units) => `<repository name='r'><units>\n${units.join('\n')}</units></repository>\n`;
const SHOP = `<unit id='shop' version='1.2.0' singleton='false'>
  <provides>
    <provided namespace='${IU}' name='shop' version='1.2.0'/><provided namespace='osgi.bundle' name='shop' version='1.2.0'/>
    <provided namespace='java.package' name='shop.api' version='1.1.0'/>
    <provided namespace='osgi.service' name='shop_1' version='1.2.0'>
      <properties><property name='objectClass' value='shop.Cart,shop.Till' type='List'/></properties>
    </provided>
  </provides>
  <requires>
    <required namespace='java.package' name='log' range='[1.0.0,2.0.0)' optional='true' greedy='false'/>
    <requiredProperties namespace='osgi.ee' match='(osgi.ee=JavaSE)'/>
    <required match='providedCapabilities.exists(x | x.name == $0)' min='0' max='0'/>
  </requires>
  <artifacts><artifact classifier='osgi.bundle' id='shop' version='1.2.0'/></artifacts>
</unit>`;
const FRAGMENT = `<unit id='shop.win' version='1.0.0'>
  <provides><provided namespace='osgi.bundle' name='shop.win' version='1.0.0'/><provided namespace='osgi.fragment' name='shop' version='1.0.0'/></provides>
  <requires><required namespace='osgi.bundle' name='shop' range='1.0.0'/></requires>
  <filter>(&amp; (osgi.os=win32))</filter>
</unit>`;
const FEATURE = `<unit id='shop.feature.group' version='1.0.0' singleton='false'>
  <requires><required namespace='${IU}' name='shop.win' range='0.0.0'><filter>(osgi.os=win32)</filter></required></requires>
</unit>`;
const ARTIFACTS = `<repository name='r'>
  <mappings>
    <rule filter='(&amp; (classifier=osgi.bundle) (format=packed))' output='\${repoUrl}/packed/\${id}.pack.gz'/>
    <rule filter='(&amp; (classifier=osgi.bundle))' output='\${repoUrl}/bundles/\${id}_\${version}.jar'/>
  </mappings>
  <artifacts>
    <artifact classifier='osgi.bundle' id='shop' version='1.2.0'><properties><property name='download.md5' value='${digest('md5', JAR)}'/></properties></artifact>
    <artifact classifier='osgi.bundle' id='shop' version='1.2.0'><properties><property name='format' value='packed'/><property name='download.md5' value='${'0'.repeat(32)}'/></properties></artifact>
  </artifacts>
</repository>`;
const CONTENT = content(SHOP, FRAGMENT, FEATURE);
const SITE = { 'content.xml': CONTENT, 'artifacts.xml': ARTIFACTS, 'bundles/shop_1.2.0.jar': JAR };
const xz = (input) => execFileSync('xz', { input });
const composite = (...children) =>
  `<repository><children>${children.map((it) => `<child location='${it}'/>`).join('')}</children></repository>`;

async function served(files) {
  const server = await repositoryServer({ files });
  const user = machine(
    {},
    { plugins: parseClauses(`aQute.bnd.repository.p2.provider.P2Repository;name=Site;url=${server.url}`) },
  );
  const shop = async (options = {}) =>
    readFileSync(await (await user.open(options).select({ name: 'shop', strategy: 'highest' }))!.file());
  return { server, shop, ...user };
}

async function described(text) {
  const bundles = await machine({ 'site/content.xml': text }, { repositories: ['p2+site'] })
    .open()
    .all[0].bundles();
  const show = ({ namespace, attributes, directives }) =>
    [
      namespace,
      ...[...attributes].map(([key, value]) => `${key}=${formatAttribute(value).text}`),
      ...[...directives].map((it) => it.join(':=')),
    ].join(' ');
  return bundles.map(({ resource }) => ({
    has: resource.capabilities.map(show),
    needs: resource.requirements.map(show),
  }));
}

test("units are put in OSGi's terms", async () => {
  const [shop, fragment, feature] = await described(CONTENT);
  expect(shop).toEqual({
    has: [
      'osgi.identity osgi.identity=shop type=osgi.bundle version=1.2.0',
      'osgi.wiring.bundle osgi.wiring.bundle=shop bundle-version=1.2.0',
      'osgi.wiring.host osgi.wiring.host=shop bundle-version=1.2.0',
      'osgi.wiring.package osgi.wiring.package=shop.api version=1.1.0 bundle-symbolic-name=shop bundle-version=1.2.0',
      'osgi.service osgi.service=shop_1 version=1.2.0 objectClass=shop.Cart,shop.Till',
    ],
    needs: [
      'osgi.wiring.package filter:=(&(osgi.wiring.package=log)(version>=1.0.0)(!(version>=2.0.0))) resolution:=optional',
      'osgi.ee filter:=(osgi.ee=JavaSE)',
    ],
  });
  expect(fragment).toEqual({
    has: ['osgi.identity osgi.identity=shop.win type=osgi.fragment version=1.0.0 singleton:=true'],
    needs: [
      'osgi.wiring.host filter:=(&(osgi.wiring.host=shop)(bundle-version>=1.0.0)) cardinality:=multiple',
      'eclipse.platform filter:=(& (osgi.os=win32)) effective:=install',
    ],
  });
  expect(feature).toEqual({
    has: [`osgi.identity osgi.identity=shop.feature.group type=${IU} version=1.0.0`],
    needs: ['osgi.identity filter:=(osgi.identity=shop.win) x-platform-filter:=(osgi.os=win32)'],
  });
});

test.each(Object.entries(SAVED_FORMS))('content.xml with %s', async (_, save) => {
  expect(await described(save(content(FRAGMENT)))).toEqual(await described(content(FRAGMENT)));
});

async function expectSiteToOpen(pack) {
  const packed = [await pack('content.xml', CONTENT), await pack('artifacts.xml', ARTIFACTS)];
  const { shop } = await served({ ...Object.fromEntries(packed), 'bundles/shop_1.2.0.jar': JAR });
  expect(await shop()).toEqual(JAR);
  expect(await shop({ offline: true })).toEqual(JAR);
}

test('a site as XML, offline too', () => expectSiteToOpen((name, text) => [name, text]));

test('a site as JARs, offline too', () =>
  expectSiteToOpen(async (name, text) => [name.replace('xml', 'jar'), await zipOf({ [name]: text })]));

testWith('xz')('a site as xz, offline too', () => expectSiteToOpen((name, text) => [`${name}.xz`, xz(text)]));

test('a 403 for a missing file is passed over, and one for every file is not', async () => {
  const denying = async (files) => {
    const intercept = ({ url }, response) => !(url.slice(1) in files) && !!response.writeHead(403).end();
    const { url } = await repositoryServer({ files, intercept });
    return machine({}, { repositories: [`p2+${url}`] })
      .open()
      .find('shop');
  };
  expect(await denying(SITE)).toHaveLength(1);
  expect((await failure(denying({}))).code).toBe('access-denied');
});

testWith('xz')('p2.index picks the documents, and composites are followed', async () => {
  const { server, shop, reported } = await served({
    'p2.index':
      'version=1\nmetadata.repository.factory.order=compositeContent.xml,\\!\nartifact.repository.factory.order = compositeArtifacts.xml,\\!\n',
    'content.xml': content(),
    'compositeContent.xml': composite('1.0', 'gone/', '.'),
    'compositeArtifacts.xml': composite('1.0'),
    '1.0/p2.index': 'metadata.repository.factory.order=content.xml.xz,content.xml,!',
    '1.0/content.xml.xz': xz(CONTENT),
    '1.0/artifacts.xml': ARTIFACTS,
    '1.0/bundles/shop_1.2.0.jar': JAR,
  });
  expect(await shop()).toEqual(JAR);
  expect(server.requests.filter(({ path }) => /^(1.0\/)?content.(xml|jar)$/.test(path))).toEqual([]);
  expect(reported).toMatchObject([{ code: 'listing-incomplete', message: expect.stringContaining('/gone/') }]);
});

test.each([
  ['a wrong file', { ...SITE, 'bundles/shop_1.2.0.jar': jarOf({}) }, 'checksum-mismatch'],
  ['no artifact', { ...SITE, 'artifacts.xml': '<repository/>' }, 'artifact-not-found'],
  ['no site', {}, 'repository-missing'],
  ['a child on this machine', { 'compositeContent.xml': composite('file:///tmp') }, 'bad-address'],
])('%s is refused', async (_, files, code) => expect((await failure((await served(files)).shop())).code).toBe(code));

testWith('xz')('a damaged xz is refused', async () => {
  const { shop } = await served({ 'content.xml.xz': xz(CONTENT).subarray(0, 99) });
  expect((await failure(shop())).code).toBe('index-invalid');
});

test('mutations give units or a diagnostic', async () => {
  const site = tempFolder(SITE);
  const { open } = machine({}, { repositories: [`p2+${site}`] });
  const outcomes = await fuzz([content(SHOP), ARTIFACTS], async (text) => {
    writeFiles(site, {
      'content.xml': text.includes('mappings') ? CONTENT : text,
      'artifacts.xml': text.includes('mappings') ? text : ARTIFACTS,
    });
    return (await open().find('shop'))[0]?.file();
  });
  expect(outcomes.results).toBeGreaterThan(0);
});
