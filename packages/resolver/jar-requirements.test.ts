import { cliJson, tempFolder, zipOf } from '../../test-support';

const bundle = (name: string, headers: string, files = {}) =>
  zipOf({ 'META-INF/MANIFEST.MF': `Bundle-ManifestVersion: 2\nBundle-SymbolicName: ${name}\n${headers}\n`, ...files });

test.each([
  ['1.8', 'cash'],
  ['11', 'card'],
  ['21', 'phone'],
])("on JavaSE-%s a bundle's imports are those of its supplemental manifest", async (release, needed) => {
  const root = tempFolder({
    'nx.json': '{"plugins":[{"plugin":"nx-bnd","options":{"repositories":["libs"]}}]}',
    'app.bndrun': `-runee: JavaSE-${release}\n-runrequires: bnd.identity;id=shop`,
    'libs/shop.jar': await bundle('shop', 'Multi-Release: true\nImport-Package: cash', {
      'META-INF/versions/9/OSGI-INF/MANIFEST.MF': 'Import-Package: card\n',
      'META-INF/versions/17/OSGI-INF/MANIFEST.MF': 'Import-Package: phone\n',
    }),
    'libs/cash.jar': await bundle('cash', 'Export-Package: cash'),
    'libs/card.jar': await bundle('card', 'Export-Package: card'),
    'libs/phone.jar': await bundle('phone', 'Export-Package: phone'),
  });
  const { runBundles } = await cliJson(root, ['resolve', 'app.bndrun']);
  expect(runBundles.map(({ symbolicName }) => symbolicName)).toEqual([needed, 'shop']);
});
