import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { headersOf, javac, tempFolder, unzip, zipOf, type Files } from '../../../test-support';
import { brief, build, discover, isolateProcess, java } from '../test-support';

// What real workspaces do, where no recorded case can show it.

beforeAll(isolateProcess);

const bundleJar = (name: string, files: Files = {}) =>
  zipOf({ 'META-INF/MANIFEST.MF': `Bundle-SymbolicName: ${name}\nBundle-Version: 1.0.0\n`, ...files });

test.each(['plain', 'a,b', 'a; b', "o'brien, jr"])('a checkout in the folder %s finds its files', async (folder) => {
  const files = {
    'cnf/build.bnd': `-include: \${build}/more.bnd
-plugin.1: aQute.bnd.deployer.repository.LocalIndexedRepo; name=Local; local=\${workspace}/cnf/local
-plugin.2: aQute.bnd.repository.maven.provider.MavenBndRepository; name=Remote; \\
  releaseUrl='\${fileuri;\${build}/remote}'; index=./shop.mvn`,
    'cnf/more.bnd': '-pom: true\n-groupid: org.shop',
    'cnf/shop.mvn': 'org.shop:money:1.0.0',
    'cnf/remote/org/shop/money/1.0.0/money-1.0.0.jar': await bundleJar('money'),
    'cnf/local/tax.jar': await bundleJar('tax'),
    'cnf/till.jar': await bundleJar('till'),
    'cart/bnd.bnd': '-buildpath: money, tax, ${build}/till.jar;version=file\n-includeresource: ${repo;tax}, ${.}/a.txt',
    'cart/a.txt': '',
  };
  const root = join(
    tempFolder(Object.fromEntries(Object.entries(files).map(([path, it]) => [`${folder}/${path}`, it]))),
    folder,
  );
  expect(brief(root, (await build(root)).diagnostics).filter((it) => it.startsWith('error'))).toEqual([]);
  const content = await unzip(join(root, 'cart/generated/cart.jar'));
  expect([...content.keys()]).toEqual(expect.arrayContaining(['tax.jar', 'a.txt']));
  // The JAR carries no POM of its own, so only the repository knows this.
  expect(content.get('META-INF/maven/org.shop/cart/pom.xml')!.toString()).toContain('<artifactId>money<');
});

test.each([
  ['testsrc: ${tests}', 'macro-unknown'],
  ['-dependson: ${others}*', 'macro-unknown'],
  ['src: src, ${repo;sources}', 'macro-too-early'],
])('`%s` gets a warning', async (line, code) => {
  const { root, project } = await discover({ 'cnf/build.bnd': '', 'cart/bnd.bnd': `\n${line}` });
  expect(brief(root, project('cart').diagnostics)).toEqual([`warning ${code} cart/bnd.bnd:2`]);
});

test('a POM that lists the libraries of a bnd workspace is no project', async () => {
  const pom = `<project><modelVersion>4.0.0</modelVersion>
    <groupId>org.shop</groupId><artifactId>libraries</artifactId><version>1</version></project>`;
  const { workspace } = await discover({ 'cnf/build.bnd': '', 'cnf/pom.xml': pom, 'pom.xml': pom, 'cart/bnd.bnd': '' });
  expect(workspace.projects.map(({ name }) => name)).toEqual(['cart']);
});

test('the version on -buildpath chooses among projects whose bundles have one name', async () => {
  const { edges, project } = await discover({
    'cnf/build.bnd': '',
    'first/bnd.bnd': 'Bundle-SymbolicName: log\nBundle-Version: 1.0.0',
    'second/bnd.bnd': 'Bundle-SymbolicName: log\nBundle-Version: 2.0.0',
    'third/bnd.bnd': 'Bundle-SymbolicName: log\nBundle-Version: 1.0.0',
    'ranged/bnd.bnd': '-buildpath: log;version=1.5',
    'latest/bnd.bnd': '-buildpath: log;version=latest',
    'torn/bnd.bnd': '-buildpath: log',
  });
  expect([edges('ranged'), edges('latest')]).toEqual([['compile second'], ['compile second']]);
  expect(project('torn').diagnostics).toMatchObject([{ message: 'log could mean first or third' }]);
});

test('javac runs the processor that an option names, and its options can use ${repo}', async () => {
  const classes = javac({
    'P.java': `import java.util.*; import javax.annotation.processing.*; import javax.lang.model.element.*;
      @SupportedAnnotationTypes("*") public class P extends AbstractProcessor {
        public boolean process(Set<? extends TypeElement> types, RoundEnvironment round) {
          if (round.processingOver())
            try (var out = processingEnv.getFiler().createResource(javax.tools.StandardLocation.CLASS_OUTPUT, "", "a/made.txt").openWriter()) {
              out.write(processingEnv.getOptions().get("jar"));
            } catch (Exception e) { throw new Error(e); }
          return false; } }`,
  });
  const root = tempFolder({
    'cnf/build.bnd': '-plugin: aQute.bnd.deployer.repository.LocalIndexedRepo; local=cnf/local',
    'cnf/local/maker.jar': await bundleJar('maker', { 'P.class': readFileSync(join(classes, 'P.class')) }),
    'a/bnd.bnd': '-buildpath: maker\njavac.options: -processor P -Ajar=${repo;maker}',
    ...java('a/src', 'a.A'),
  });
  await build(root);
  expect((await unzip(join(root, 'a/generated/a.jar'))).get('a/made.txt')!.toString()).toMatch(/local.maker\.jar$/);
});

test('JARs that a module does not require stay off its module path', async () => {
  const classes = javac({ ...java('u', 'u.U'), ...java('x', 'split.One'), ...java('y', 'split.Two') });
  const jarOf = (path: string) => zipOf({ [path]: readFileSync(join(classes, path)) });
  const root = tempFolder({
    'a/bnd.bnd': '-buildpath: used-1.0.jar, one.jar, two.jar',
    'a/used-1.0.jar': await jarOf('u/U.class'),
    'a/one.jar': await jarOf('split/One.class'),
    'a/two.jar': await jarOf('split/Two.class'),
    'a/src/main/java/module-info.java': 'module a { /* requires one; requires two; */ requires static used; }',
    ...java('a/src/main/java', 'a.A', 'u.U used;'),
  });
  expect(brief(root, (await build(root)).diagnostics).filter((it) => it.startsWith('error'))).toEqual([]);
  expect((await headersOf(join(root, 'a/target/a.jar')))['Import-Package']).toMatch(/\bu\b/);
});
