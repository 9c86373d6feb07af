import { cliJson, javac, mavenJars, tempFolder, type Files } from '../../test-support';

/** Each message must name the cause, where something near it would be easier to name. */
async function messagesOf(files: Files, subject = 'a.bnd') {
  const { diagnostics } = await cliJson(tempFolder(files), ['build', subject]);
  return diagnostics.map(({ message }: { message: string }) => message) as string[];
}

test.each([
  ['-classpath: one/bin, one/bin', 'the package p comes twice, since one/bin is on the class path twice'],
  ['-classpath: one/bin, two/bin', 'the package p is split over one/bin and two/bin'],
  [
    '-classpath: one/bin\n-includeresource: one/bin;onduplicate:=ERROR',
    'p/a.txt is taken twice from one/bin/p/a.txt: it is in the bundle already when this clause adds it',
  ],
])('%j names no place twice', async (instructions, message) => {
  const files = { 'a.bnd': `Private-Package: p\n${instructions}`, 'one/bin/p/a.txt': '', 'two/bin/p/b.txt': '' };
  expect(await messagesOf(files)).toEqual([message]);
});

test.each([
  ['s;version=latest', 's;version=latest names a project that makes no bundle called s'],
  ['s.a;version="[7,8)"', 's.a;version=[7,8) is not the version that the workspace builds'],
])('-buildpath: %s is not said to be absent', async (entry, message) => {
  const files = {
    'cnf/build.bnd': '',
    's/bnd.bnd': '-sub: a.bnd',
    's/a.bnd': '-resourceonly: true\n-includeresource: a;literal=a',
    'w/bnd.bnd': `-buildpath: ${entry}`,
  };
  expect(await messagesOf(files, 'w')).toEqual([message]);
});

test('an attribute is refused for its element type', async () => {
  const classpath = mavenJars('org.osgi:org.osgi.service.metatype.annotations:1.4.1');
  const source = `package p; import java.util.*; @org.osgi.service.metatype.annotations.ObjectClassDefinition
    public interface O { List<Runnable> jobs(); List<List<String>> rows(); int[][] grid(); Runnable job(); }`;
  const classes = javac({ 'p/O.java': source }, { classpath });
  const messages = await messagesOf({ 'a.bnd': `-classpath: ${[classes, ...classpath]}\nPrivate-Package: p` });
  expect(messages.map((it) => it.replace(/.* returns |java\.\w+\.| is no type of attribute/g, '')).sort()).toEqual([
    'List<List<String>>, whose element type List<String>',
    'List<Runnable>, whose element type Runnable',
    'Runnable, which',
    'int[][], whose element type int[]',
  ]);
});
