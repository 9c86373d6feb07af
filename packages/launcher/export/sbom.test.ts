import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { frameworkJar } from '../../../e2e/support/framework';
import { cliJson, mavenJars, tempFolder, unzip, zipOf } from '../../../test-support';
import { artifact, bundleJar, digest, pomXml } from '../../repository/test-support';

/** The schema comes from CycloneDX's own library. */
async function validator() {
  const files = await unzip(mavenJars('org.cyclonedx:cyclonedx-core-java:10.2.1')[0]);
  const schema = (name: string) => JSON.parse(String(files.get(`${name}.schema.json`)));
  const ajv = new Ajv({ allErrors: true, unknownFormats: ['iri-reference', 'idn-email'], logger: false });
  return ajv.addSchema(schema('spdx')).addSchema(schema('jsf-0.82')).compile(schema('bom-1.6'));
}

const LICENSED = {
  spdx: 'EPL-2.0;link="https://example.com/epl", LGPL-2.1-only',
  words: 'The Apache Software License, Version 2.0',
  own: '"Our <own> & terms";link="not a url"',
};

test('the bill of materials is valid, reproducible, and has package URLs, hashes and licences', async () => {
  const parent = { parent: { groupId: 'g', artifactId: 'bakery', version: 3 } };
  const libraries = {
    ...artifact('flour:1.0', [], parent),
    'g/bakery/3/bakery-3.pom': pomXml('bakery:3', [], { licenses: { license: { name: 'The MIT License' } } }),
  };
  const jars = Object.entries(LICENSED).map(([name, it]) => [
    `${name}.jar`,
    bundleJar(name, '2.0.0', { 'Bundle-License': it }),
  ]);
  const files = {
    ...Object.fromEntries([...jars, ...Object.entries(libraries).map(([path, it]) => [`libs/${path}`, it])]),
    'nx.json': JSON.stringify({ plugins: [{ plugin: 'nx-bnd', options: { repositories: ['maven+libs'] } }] }),
    'felix.jar': readFileSync(frameworkJar('felix')),
    // It has swallowed a library, whose coordinates are not its own.
    'fat.jar': await zipOf({
      'META-INF/MANIFEST.MF': 'Bundle-SymbolicName: fat\n',
      'META-INF/maven/g/salt/pom.properties': 'groupId=g\nartifactId=salt\nversion=1',
    }),
    'app.bndrun': `-runfw: felix.jar;version=file\n-runlibraries: g:flour:1.0
-runbundles: b.flour, ${['fat', ...Object.keys(LICENSED)].map((it) => `${it}.jar;version=file`)}`,
  };
  const root = tempFolder(files);
  const bill = async () => {
    expect(await cliJson(root, ['export', 'app.bndrun', '--sbom', 'bom.json'])).toMatchObject({
      ok: true,
      diagnostics: [],
    });
    return readFileSync(join(root, 'bom.json'), 'utf8');
  };
  const text = await bill();
  const bom = JSON.parse(text);
  const validate = await validator();
  expect(validate(bom) || validate.errors).toBe(true);
  expect(validate({ ...bom, components: [{ ...bom.components[0], licenses: [{ license: { id: 'Ours' } }] }] })).toBe(
    false,
  );

  type Component = { purl: string; licenses?: { license: { id?: string; name?: string } }[] };
  const summary = ({ purl, licenses = [] }: Component) => [
    purl,
    ...licenses.map(({ license }) => license.id ?? license.name),
  ];
  expect(bom.components.map(summary)).toEqual([
    ['pkg:maven/g/flour@1.0', 'MIT'],
    ['pkg:generic/fat@0.0.0'],
    ['pkg:maven/org.apache.felix/org.apache.felix.framework@7.0.5', 'Apache-2.0'],
    ['pkg:generic/own@2.0.0', 'Our <own> & terms'],
    ['pkg:generic/spdx@2.0.0', 'EPL-2.0', 'LGPL-2.1-only'],
    ['pkg:generic/words@2.0.0', 'Apache-2.0'],
  ]);
  expect(bom.components[2].hashes).toContainEqual({ alg: 'SHA-256', content: digest('sha256', files['felix.jar']) });
  expect(await bill()).toBe(text);

  expect(await cliJson(root, ['export', 'app.bndrun', '--sbom', 'nx.json'])).toMatchObject({
    diagnostics: [{ code: 'output-not-ours' }],
  });
});
