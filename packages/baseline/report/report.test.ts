import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { collect } from '@nx-bnd/diagnostics';
import { baseline, conventionalSources, renderSummary, withReports } from '..';
import { projectOf, shop } from '../test-support';

const FILES = ['r.json', 'r.sarif', 'r.md', 'r.html'];
const HOSTILE = '<script>alert("x")</script>|[a](b)`*@octocat\n# &amp;';

async function reports(newer: string, older: string, files = FILES) {
  const folder = projectOf({ 'src/shop/Cart.java': 'package shop;\ninterface Cart {\n  void pay();\n}' });
  const request = {
    folder,
    root: folder,
    sourcepath: conventionalSources(folder),
    classpath: [],
    options: {},
    fixCommand: 'fix',
  };
  const outcome = await collect((report) =>
    withReports(
      files.map((it) => join(folder, it)),
      folder,
      report,
      (inner) => baseline({ ...request, candidates: [{ newer, older }] }, inner),
    ),
  );
  return { ...outcome, folder, read: (file: string) => readFileSync(join(folder, file), 'utf8') };
}

test('each report names the change, its level, its file and its line, and no folder of this machine', async () => {
  const { read, folder, value } = await reports(shop(['pay']), shop([]));
  expect(JSON.parse(read('r.json'))).toMatchObject({
    ok: false,
    packages: [{ changes: [{ level: 'major', member: 'pay()', file: 'src/shop/Cart.java', line: 3 }] }],
  });
  expect(JSON.parse(read('r.sarif')).runs[0].results).toMatchObject([
    { ruleId: 'version-too-low', level: 'error' },
    { ruleId: 'version-too-low', level: 'error' },
    {
      ruleId: 'api-change',
      locations: [{ physicalLocation: { artifactLocation: { uri: 'src/shop/Cart.java' }, region: { startLine: 3 } } }],
    },
  ]);
  for (const text of [read('r.md'), read('r.html'), renderSummary(value!, folder)])
    expect(text).toMatch(/major.*Cart\.pay\(\) was added.*src\/shop\/Cart\.java:3/);
  expect(read('r.md')).toContain('| shop | major | 1.2.3 | 1.2.3 | **2.0.0** |');
  expect(read('r.html')).not.toMatch(/src=|href="[^#]|url\(|<script/);
  for (const file of FILES) expect(read(file)).not.toContain(folder);
});

test('hostile names stay text', async () => {
  const headers = { 'Bundle-SymbolicName': '<b>x|y' };
  const { read } = await reports(shop([], { headers }), shop([HOSTILE], { headers }));
  expect(JSON.parse(read('r.json')).packages[0].changes[0].member).toBe(`${HOSTILE}()`);
  expect(JSON.parse(read('r.sarif')).runs[0].results[2].message.text).toContain('\\[a\\](b)');
  expect(read('r.html')).toContain('&lt;script&gt;alert(&quot;x&quot;)');
  expect(read('r.html')).not.toMatch(/<script|<b>/);
  expect(read('r.md')).toContain('\\|\\[a\\](b)\\`\\*@&#8203;octocat \\# &#38;amp;');
  expect(read('r.md')).not.toMatch(/<script|<b>/);
});

test.each([
  ['a change to a class without a source', () => shop([], { more: ['shop/Till'] })],
  ['an early failure', () => projectOf()],
])('in SARIF, even %s has a location', async (_, older) => {
  const { results } = JSON.parse((await reports(shop([]), older())).read('r.sarif')).runs[0];
  expect(new Set(results.map(({ locations }) => locations.length))).toEqual(new Set([1]));
});

test('long lists are cut for the terminal and for a pull request', async () => {
  const { read, folder, value } = await reports(
    shop([]),
    shop(Array.from({ length: 3000 }, (_, index) => `m${index}`)),
  );
  expect(read('r.md').length).toBeLessThan(65_000);
  expect(renderSummary(value!, folder)).toContain('and 2995 more');
  expect(renderSummary(value!, folder, true)).toContain('m2999()');
  expect(read('r.html')).toContain('m2999()');
});

test('a run that stops early still writes its reports, as failures', async () => {
  const { read } = await reports(shop([]), join(projectOf(), 'absent.jar'));
  expect(JSON.parse(read('r.json'))).toMatchObject({ ok: false, bundle: null });
  expect(read('r.md')).toContain('API baseline failed');
});

test('a report of an unknown kind is refused', async () => {
  expect((await reports(shop([]), shop([]), ['r.pdf'])).diagnostics).toMatchObject([{ code: 'baseline-option' }]);
});
