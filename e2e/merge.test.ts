import { delimiter } from 'node:path';
import { jdkTool, mavenJars, run, unzip } from '../test-support';
import { NxWorkspace } from './support';

test('ServiceLoader finds the providers of two published JARs whose service files were merged', async () => {
  const [api, ...backends] = mavenJars(...['api', 'simple', 'nop'].map((name) => `org.slf4j:slf4j-${name}:2.0.17`));
  const workspace = new NxWorkspace({
    'logging/bnd.bnd': `-buildpath: ${[api, ...backends].map((jar) => `${jar.replaceAll('\\', '/')};version=file`)}
      -includeresource: @*slf4j-simple*!/(org|META-INF/services)/*, @*slf4j-nop*!/(org|META-INF/services)/*;onduplicate:=MERGE`,
    'logging/src/main/java/logging/Providers.java': `package logging; public class Providers {
      public static void main(String[] arguments) {
        for (Object provider : java.util.ServiceLoader.load(org.slf4j.spi.SLF4JServiceProvider.class))
          System.out.println(provider.getClass().getSimpleName());
      } }`,
  });
  await workspace.nx('run logging:bundle');
  const classpath = [workspace.path('logging/target/logging.jar'), api].join(delimiter);
  const { stdout, stderr } = await run(jdkTool('java'), ['-cp', classpath, 'logging.Providers']);
  expect((stdout + stderr).trim().split(/\s+/)).toEqual(['SimpleServiceProvider', 'NOPServiceProvider']);
});

test("a workspace's own merge plugins run, and an edit to what they import is a rebuild", async () => {
  const workspace = new NxWorkspace(
    {
      'tools/lists.ts': `import type { MergePlugin } from 'nx-bnd';
        import { separator } from './separator';
        export default { tags: ['lists'], merge: (path, a, b) => (path.endsWith('.list') ? a + separator + b : undefined) } satisfies MergePlugin;`,
      'tools/separator.ts': `export const separator: string = '+';`,
      'tools/sums.mjs': `export default { tags: ['sums'], merge: async (path, a, b) => (path.endsWith('.sum') ? String(Number(a) + Number(b)) : undefined) };`,
      'tools/maxima.cjs': `module.exports = [{ tags: ['maxima'], merge: (path, a, b) => (Number(a) > Number(b) ? a : b) }];`,
      'menu/bnd.bnd': '-includeresource: first, second;onduplicate:="lists,sums,maxima"',
      ...Object.fromEntries(
        ['list', 'sum', 'max'].flatMap((kind) => [
          [`menu/first/a.${kind}`, '1'],
          [`menu/second/a.${kind}`, '2'],
        ]),
      ),
    },
    { plugin: { mergePlugins: ['tools/lists.ts', 'tools/sums.mjs', 'tools/maxima.cjs'] } },
  );
  const build = async () => {
    const { cached } = await workspace.nx('run menu:bundle');
    const files = await unzip(workspace.path('menu/target/menu.jar'));
    return [cached.includes('menu:bundle'), ...['a.list', 'a.sum', 'a.max'].map((path) => String(files.get(path)))];
  };
  expect(await build()).toEqual([false, '1+2', '3', '2']);
  expect(await build()).toEqual([true, '1+2', '3', '2']);
  workspace.edit('tools/separator.ts', '+', '&');
  expect(await build()).toEqual([false, '1&2', '3', '2']);
});
