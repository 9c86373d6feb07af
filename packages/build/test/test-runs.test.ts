import { basename } from 'node:path';
import { discover } from '../test-support';
import { testRunsOf } from './test-runs';

const CASES = 'Test-Cases: a.ATest\n';
const FRAMEWORK = '-runfw: felix\n';

test.each<[string, Record<string, string>, string[]]>([
  ['no Test-Cases', { 'bnd.bnd': FRAMEWORK, 'test.bndrun': `${FRAMEWORK}-tester: x` }, []],
  ['-nojunitosgi', { 'bnd.bnd': `${CASES}-nojunitosgi: true`, 'a.bndrun': CASES + FRAMEWORK }, []],
  ['only bnd.bnd', { 'bnd.bnd': CASES, 'launch.bndrun': FRAMEWORK }, ['bnd.bnd']],
  ['a sub-bundle', { 'bnd.bnd': '-sub: *.bnd', 'it.bnd': CASES }, ['bnd.bnd']],
  [
    'test.bndrun',
    { 'bnd.bnd': CASES, 'test.bndrun': FRAMEWORK, 'slow.bndrun': `${FRAMEWORK}-tester: x` },
    ['test.bndrun'],
  ],
  [
    'an included part',
    { 'bnd.bnd': '', 'base.bndrun': CASES, 'a.bndrun': `-include: base.bndrun\n${FRAMEWORK}` },
    ['a.bndrun'],
  ],
  ['-tester', { 'bnd.bnd': CASES, 'it.bndrun': `${FRAMEWORK}-tester: x`, 'launch.bndrun': FRAMEWORK }, ['it.bndrun']],
  [
    'test.bndruns',
    { 'bnd.bnd': `${CASES}test.bndruns: b.bndrun, bnd.bnd`, 'b.bndrun': '', 'test.bndrun': '' },
    ['b.bndrun', 'bnd.bnd'],
  ],
])('the runs of a project with %s', async (_, files, expected) => {
  const own = Object.fromEntries(Object.entries(files).map(([name, text]) => [`it/${name}`, text]));
  const { project } = await discover({ 'cnf/build.bnd': '', ...own });
  expect(testRunsOf(project('it')).map(({ file }) => basename(file!))).toEqual(expected);
});

test('a run depends on the bundles that it names, or on all if it resolves, and reads what its file includes', async () => {
  const { edges, inputs, workspace } = await discover({
    'cnf/build.bnd': FRAMEWORK,
    'cnf/run.bnd': '-runbundles: a;version=snapshot, lib/x.jar;version=file\n-runproperties: place=${env;PLACE}',
    'a/bnd.bnd': '',
    'b/bnd.bnd': '',
    'listed/bnd.bnd': CASES,
    'listed/test.bndrun': '-include: ../cnf/run.bnd',
    'open/bnd.bnd': CASES,
    'other/bnd.bnd': `${CASES}-runrequires: bnd.identity;id=a`,
  });
  expect(edges('listed')).toEqual(['test-osgi a']);
  expect(inputs('listed', 'test-osgi')).toEqual(
    expect.arrayContaining(['listed/test.bndrun', 'cnf/run.bnd', 'listed/lib/x.jar', '$PLACE', 'nx-bnd.lock']),
  );
  expect(edges('open')).toEqual(['a', 'b', 'listed', 'other'].map((name) => `test-osgi ${name}`));
  expect(workspace.projects.flatMap(({ diagnostics }) => diagnostics)).toEqual([]);
});
