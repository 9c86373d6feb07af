import { NxWorkspace } from './support';

const FILES = {
  'libs/a/bnd.bnd': 'Export-Package: a\nexport-service: a',
  'libs/a/src/main/java/a/A.java': 'package a; public class A {}',
};
const TALLY = /nx-bnd: \d warnings? in a:bundle\. To see (it|them), run again with --output-style=static/g;
const usual = { env: { NX_DEFAULT_OUTPUT_STYLE: undefined, GITHUB_ACTIONS: undefined } };

test('a run ends with the number of its warnings, also from the cache, and a lone task has one header', async () => {
  const workspace = new NxWorkspace(FILES, usual);
  expect((await workspace.nx('run-many -t bundle')).output.match(TALLY)).toHaveLength(1);
  const { output } = await workspace.nx('run a:baseline');
  expect(output.match(TALLY)).toHaveLength(1);
  expect(output.match(/nx run a:baseline/g)).toHaveLength(1);
  expect(output.split('nx run a:baseline')[1]).toMatch(/no (previous|earlier) release|nothing to compare/i);
});

test("the number is shown under Nx's daemon too", async () => {
  const workspace = new NxWorkspace(FILES, usual);
  await workspace.withDaemon(async () =>
    expect((await workspace.nx('run-many -t bundle')).output.match(TALLY)).toHaveLength(1),
  );
});
