import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { headersOf, javac, mavenJars, tempFolder, unzip, writeFiles, zipOf, type Files } from '../../../test-support';
import REAL_BND from '../../../test-support/real-bnd.json';
import { listFiles } from '@nx-bnd/files';
import { brief, build, discover, isolateProcess, java } from '../test-support';
import { bndReasons } from './reasons';

const bndlib = mavenJars(...REAL_BND);
let shared: Files;
let repository: string;

const PLUGINS = {
  'p/Stamp.java': `package p;
    public class Stamp implements aQute.bnd.service.AnalyzerPlugin {
      public boolean analyzeJar(aQute.bnd.osgi.Analyzer analyzer) throws Exception {
        analyzer.setProperty("X-Classes", "" + analyzer.getClassspace().size());
        analyzer.setProperty("X-Process", "" + ProcessHandle.current().pid());
        if (analyzer.is("complain")) analyzer.error("it is all wrong");
        return false;
      }
    }`,
  'p/Ship.java': 'package p; public abstract class Ship implements aQute.bnd.service.export.Exporter {}',
  'p/Store.java': 'package p; public abstract class Store implements aQute.bnd.service.RepositoryPlugin {}',
  'p/Words.java': `package p;
    import aQute.bnd.service.generate.*;
    public class Words implements Generator<Words.Spec> {
      public interface Spec extends Options { java.io.File output(); }
      public java.util.Optional<String> generate(BuildContext context, Spec spec) throws Exception {
        String text = context.getReplacer().process(java.nio.file.Files.readString(context.getFile(spec._arguments().get(0)).toPath()));
        java.nio.file.Files.writeString(spec.output().toPath().resolve("words.txt"), text);
        return java.util.Optional.empty();
      }
    }`,
};

beforeAll(async () => {
  isolateProcess();
  const classes = javac(PLUGINS, { classpath: bndlib });
  const capability =
    'bnd.external.plugin;bnd.external.plugin=words;implementation=p.Words;objectClass=aQute.bnd.service.generate.Generator';
  const jar = await zipOf({
    'META-INF/MANIFEST.MF': `Bundle-ManifestVersion: 2\nBundle-SymbolicName: p\nBundle-Version: 1.0.0\nProvide-Capability: ${capability}\n`,
    ...Object.fromEntries(listFiles(classes).map((path) => [path, readFileSync(join(classes, path))])),
  });
  shared = { 'cnf/lib/p/p-1.0.0.jar': jar };
  const layout = REAL_BND.map((coordinate, position) => {
    const [group, artifact, version] = coordinate.split(':');
    return [
      `${group.replaceAll('.', '/')}/${artifact}/${version}/${artifact}-${version}.jar`,
      readFileSync(bndlib[position]),
    ];
  });
  repository = tempFolder(Object.fromEntries(layout));
});

const CNF =
  '-pluginpath: cnf/lib/p/p-1.0.0.jar\n-plugin.lib: aQute.lib.deployer.FileRepo; name=Lib; location=${build}/lib\n';

async function settled(root: string) {
  await setTimeout(30);
  return build(root, { options: { offline: true, repositories: [{ type: 'maven', url: repository }] } });
}

test('one JVM runs plugins and recipes, with our class path and macros, and its work stays up to date', async () => {
  const root = tempFolder({
    ...shared,
    'cnf/build.bnd': `${CNF}Bundle-Version: 1.0.0.\${tstamp}\nX-Name: \${p}\n-make: (*).(jar); type=bnd; recipe="bnd/$1.bnd"`,
    'api/bnd.bnd': 'Export-Package: api;version=1.2',
    ...java('api/src', 'api.Api'),
    'a/bnd.bnd': `-plugin: p.Stamp\n-buildpath: api\nX-Name: \${^X-Name}!\nX-Said: \${system;node -p 6*7}
      -includeresource: lib.jar=\${repo;p}\nX-Found: \${classes;NAMED;*Cart}`,
    ...java('a/src', 'a.Cart', 'api.Api api;'),
    'b/bnd.bnd':
      '-plugin: p.Stamp\n-includeresource: inner.jar, made\n-generate: in.txt; output=made/; generate="words -o made in.txt"',
    'b/bnd/inner.bnd': '-includeresource: a.txt;literal=first',
    'b/in.txt': 'made in ${p}',
    'c/bnd.bnd': '-plugin: p.Stamp\ncomplain: true\n-includeresource: bnd.bnd',
  });
  const { of } = await settled(root);
  expect(brief(root, of('api').diagnostics)).toEqual([]);
  expect(of('a').diagnostics.slice(1)).toEqual([]);
  expect(brief(root, of('a').diagnostics)).toEqual(['info built-by-bnd a/bnd.bnd:1']);
  expect(of('c').diagnostics.at(-1)).toMatchObject({ severity: 'error', code: 'bnd', message: 'it is all wrong' });
  const [a, b] = ['a', 'b'].map((name) => join(root, name, `generated/${name}.jar`));
  expect(await headersOf(a)).toMatchObject({
    'Bundle-Version': of('api').bundles![0].version,
    'Import-Package': expect.stringContaining('api;version="[1.2,2)"'),
    'X-Classes': '1',
    'X-Found': 'a.Cart',
    'X-Name': 'a!',
    'X-Process': (await headersOf(b))['X-Process'],
    'X-Said': '42',
  });
  expect(await headersOf(a)).not.toHaveProperty('Bnd-LastModified');
  expect([...(await unzip(a)).keys()]).toEqual(
    expect.arrayContaining(['a/Cart.class', 'lib.jar', 'OSGI-OPT/src/a/Cart.java']),
  );
  expect(String((await unzip(b)).get('words.txt'))).toBe('made in b');

  writeFiles(root, { 'b/bnd/inner.bnd': '-includeresource: a.txt;literal=second', 'c/bnd.bnd': '-nobundles: true' });
  const again = await settled(root);
  expect([again.of('a').status, again.of('b', 'generate').status]).toEqual(['upToDate', 'upToDate']);
  expect(String((await unzip((await unzip(b)).get('inner.jar')!)).get('a.txt'))).toBe('second');
});

test.each([
  ['-plugin: p.Stamp', ['the Java plugin p.Stamp']],
  ['-plugin: aQute.lib.spring.SpringComponent', ['the Java plugin aQute.lib.spring.SpringComponent']],
  ['-make: (*).(jar); type=bnd; recipe="$1.bnd"\n-includeresource: lib/=x.jar', ['-make, for lib/=x.jar']],
  ['-includeresource: a.txt;cmd="echo a"', ['cmd= in -includeresource']],
  ['-cdiannotations: *', ['-cdiannotations']],
  ['Service-Component: a.Cart', ['the class a.Cart in Service-Component']],
  ['-make: (*).(jar); type=bnd; recipe="$1.bnd"\n-includeresource: bnd.bnd', []],
  ['-plugin: p.Ship, p.Store, aQute.bnd.url.BasicAuthentication', []],
  ['Service-Component: OSGI-INF/*.xml\n-cdiannotations:', []],
])('%j needs bnd for %j', async (text, expected) => {
  const { project } = await discover({ ...shared, 'cnf/build.bnd': CNF, 'a/bnd.bnd': text });
  expect(bndReasons(project('a')).map(({ why }) => why)).toEqual(expected);
});

test('an exporter changes nothing, and a repository in Java gets a warning', async () => {
  const root = tempFolder({
    ...shared,
    'cnf/build.bnd': CNF,
    'a/bnd.bnd': '-plugin: p.Ship, p.Store\n-includeresource: bnd.bnd',
  });
  const { of } = await build(root);
  expect([of('a').status, ...brief(root, of('a').diagnostics)]).toEqual([
    'ok',
    'warning plugin-unsupported a/bnd.bnd:1',
  ]);
});

test('without a repository that has bndlib, the error says what to declare', async () => {
  const root = tempFolder({ 'a/bnd.bnd': 'X: 1\n-cdiannotations: *' });
  expect(brief(root, (await build(root, { options: { offline: true } })).diagnostics)).toEqual([
    'error bndlib-missing a/bnd.bnd:2',
  ]);
});

test('-conduit passes a JAR on, and other projects find it by its symbolic name', async () => {
  const root = tempFolder({
    ...shared,
    'cnf/build.bnd': '',
    'a/bnd.bnd': '-conduit: ../cnf/lib/p/p-1.0.0.jar;name=plugins',
    'b/bnd.bnd': '-buildpath: p;version=latest\n-includeresource: @plugins.jar!/p/Ship.class\n-resourceonly: true',
  });
  const { of } = await build(root);
  expect(of('a').bundles).toEqual([
    { symbolicName: 'p', version: '1.0.0', path: join(root, 'a/generated/plugins.jar') },
  ]);
  expect(readFileSync(of('a').bundles![0].path).equals(shared['cnf/lib/p/p-1.0.0.jar'] as Buffer)).toBe(true);
  expect((await unzip(of('b').bundles![0].path)).has('p/Ship.class')).toBe(true);
});
