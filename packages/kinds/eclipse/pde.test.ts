import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { headersOf, javac, tempFolder, unzip, zipOf } from '../../../test-support';
import { brief, build, discover, isolateProcess, java } from '../../build/test-support';
import { manifest, plugin } from './test-support';

beforeAll(isolateProcess);

test('dependencies follow package, bundle and host wiring, and never a generic capability', async () => {
  const { edges, project } = await discover({
    ...plugin(
      'api',
      'Export-Package: api;version=2.0',
      'Import-Package: api',
      'Require-Capability: osgi.service;filter:="(objectClass=api.Api)"',
    ),
    ...plugin('old', 'Export-Package: api;version=1.0'),
    ...plugin('impl', 'Import-Package: api', 'Provide-Capability: osgi.service;objectClass=api.Api'),
    ...plugin('legacy', 'Import-Package: api;version="[1,2)"', 'Require-Bundle: impl;bundle-version="9"'),
    ...plugin('fragment', 'Fragment-Host: impl', 'Require-Bundle: calculated', 'Import-Package: other.api'),
    'fragment/build.properties': 'additional.bundles = old',
    'calculated/bnd.bnd': '',
    'other/bnd.bnd': 'Export-Package: other.api',
    ...java('other/src/main/java', 'other.api.A'),
  });
  expect(Object.fromEntries(['api', 'impl', 'legacy', 'fragment'].map((it) => [it, edges(it).sort()]))).toEqual({
    api: [],
    impl: ['compile api'],
    legacy: ['compile old'],
    fragment: ['compile calculated', 'compile impl', 'compile old', 'compile other'],
  });
  expect(project('api').diagnostics).toEqual([]);
});

describe('building', () => {
  let root: string;
  let outcome: Awaited<ReturnType<typeof build>>;
  const jarOf = (name: string) => join(root, name, 'target', `${name}.jar`);
  const namesIn = async (jar: string | Buffer) => [...(await unzip(jar)).keys()];

  beforeAll(async () => {
    const classes = javac({
      ...java('.', 'base.Base'),
      ...java('.', 'lib.Lib', 'extends base.Base { }'),
      ...java('.', 'inner.Inner'),
    });
    const only = (path: string) => ({ [path]: readFileSync(join(classes, path)) });
    const bundle = (text: string, files: object) => zipOf({ 'META-INF/MANIFEST.MF': text, ...files });
    root = tempFolder({
      'platform/base.jar': await bundle(manifest('base', 'Export-Package: base'), only('base/Base.class')),
      'platform/lib.jar': await bundle(
        manifest('lib', 'Export-Package: lib;version=1.0', 'Import-Package: base'),
        only('lib/Lib.class'),
      ),
      ...plugin(
        'core',
        'Bundle-Version: 1.2.0.qualifier',
        'Export-Package: core,\r\n inner',
        'Import-Package: lib;version="[1,2)",javax.xml.parsers,gone;resolution:=optional',
        'Bundle-ClassPath: .,lib/inner.jar,tools.jar',
        'Bundle-RequiredExecutionEnvironment: JavaSE-11',
        'X-Macro: ${kept}',
      ),
      'core/build.properties': [
        'source.. = src/,\\\r\n  gen/',
        'source.tools.jar = tools/',
        'output.. = bin/',
        'qualifier = v1',
        'bin.includes = META-INF/,.,tools.jar,lib/inner.jar,icons/,OSGI-INF/*.xml,plugin.xml',
        'bin.excludes = icons/**/*.psd',
      ].join('\r\n'),
      ...java('core/src', 'core.Core', 'extends lib.Lib { inner.Inner inner; }'),
      ...java('core/gen', 'core.Generated'),
      ...java('core/tools', 'tools.Tool', 'class Nested {}'),
      'core/src/core/messages.properties': '',
      'core/lib/inner.jar': await zipOf(only('inner/Inner.class')),
      'core/icons/a.png': '',
      'core/icons/raw/a.psd': '',
      'core/OSGI-INF/c.xml': '',
      'core/OSGI-INF/notes.txt': '',
      'core/bin/core/Eclipse.class': '',
      ...plugin('ui', 'Require-Bundle: core'),
      ...java('ui/src', 'ui.View', 'extends core.Core { inner.Inner other; int hash = hashCode(); }'),
      ...plugin('lost', 'Require-Bundle: nowhere', 'Import-Package: no.where'),
      ...plugin('ant'),
      'ant/build.properties': '\ncustom = true',
    });
    outcome = await build(root, { options: { repositories: ['platform'] } });
  });

  test('packs what build.properties names, with the manifest as written', async () => {
    expect(await namesIn(jarOf('core'))).toEqual([
      'META-INF/MANIFEST.MF',
      'OSGI-INF/c.xml',
      'core/Core.class',
      'core/Generated.class',
      'core/messages.properties',
      'icons/a.png',
      'lib/inner.jar',
      'tools.jar',
    ]);
    const files = await unzip(jarOf('core'));
    expect(await namesIn(files.get('tools.jar')!)).toEqual(['tools/Tool$Nested.class', 'tools/Tool.class']);
    expect(files.get('core/Core.class')!.readUInt16BE(6)).toBe(55);
    expect(await headersOf(jarOf('core'))).toMatchObject({
      'Bundle-Version': '1.2.0.v1',
      'Export-Package': 'core,inner',
      'X-Macro': '${kept}',
    });
    expect(brief(root, [...outcome.of('core', 'compile').diagnostics, ...outcome.of('core').diagnostics])).toEqual([
      'warning pde-missing-file core/build.properties',
    ]);
  });

  test("compiles against indirect supertypes and a bundle's inner JARs, with no build.properties", async () => {
    expect(outcome.of('ui', 'compile').diagnostics).toEqual([]);
    expect(await namesIn(jarOf('ui'))).toEqual(['META-INF/MANIFEST.MF', 'ui/View.class']);
  });

  test('says what cannot be wired or built', () => {
    expect(
      brief(
        root,
        ['lost', 'ant'].flatMap((it) => outcome.of(it, 'compile').diagnostics),
      ),
    ).toEqual([
      'warning package-not-found lost/META-INF/MANIFEST.MF',
      'error bundle-not-found lost/META-INF/MANIFEST.MF',
      'error pde-unsupported ant/build.properties:2',
    ]);
  });
});
