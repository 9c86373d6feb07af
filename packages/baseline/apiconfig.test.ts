import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseProperties } from '@nx-bnd/instructions';
import { decodeText } from '@nx-bnd/files';
import { ROOT, tempFolder } from '../../test-support';
import { fuzz } from '../../test-support/fuzz';
import { policyOf } from './apiconfig';
import { check, ENCODINGS, projectOf, shop } from './test-support';

const breakUnder = (folder: string, options = {}, version = '1.2.3') =>
  check(shop([], { version }), shop(['add'], { version }), folder, options);
const configured = (text: string | Buffer) => projectOf({ '.apiconfig': text });

test.each([
  ['minor+1', '1.2.3', '1.3.0'],
  ['micro + 100', '1.2.3', '1.2.103'],
  ['Major+2', '1.2.3', '3.0.0'],
  ['minor+1', '1.2.3.final', '1.3.0.final'],
])('%s takes %s to %s, for packages and for the bundle', async (rule, version, suggestedVersion) => {
  const result = await breakUnder(configured(`major.version.increment = ${rule}`), {}, version);
  expect(result).toMatchObject({ packages: [{ suggestedVersion }], bundle: { suggestedVersion } });
});

test('the step that a rule asks for is enough', async () => {
  const result = await check(
    shop([], { version: '1.3.0' }),
    shop(['add']),
    configured('major.version.increment=minor+1'),
  );
  expect(result.problems).toEqual([]);
});

test('of the levels that are found, the one that asks for most counts', async () => {
  const result = await check(
    shop([], { more: ['shop/Till'] }),
    shop(['add']),
    configured('major.version.increment=micro+1'),
  );
  expect(result.packages[0].suggestedVersion).toBe('1.3.0');
});

test.each([
  ['error', ['error version-too-low', 'error version-too-low']],
  ['warning', ['warning version-too-low', 'warning version-too-low']],
  ['ignore', []],
  ['filter', ['info problem-filtered', 'info problem-filtered']],
])('the mode %s', async (mode, problems) => {
  const folder = configured(`major.version.error = ${mode}\nminor.version.error = ignore`);
  expect(await breakUnder(folder)).toMatchObject({
    problems,
    packages: [{ mismatch: true }],
    bundle: { mismatch: true },
  });
  expect(existsSync(join(folder, '.settings/.api_filters'))).toBe(mode === 'filter');
});

test('the nearest file counts, and none above a stop marker', async () => {
  const root = tempFolder({
    '.apiconfig': 'major.version.increment = major+5',
    'repo/.git': 'gitdir: elsewhere',
    'repo/a/.apiconfig': 'major.version.increment = major+2',
    'repo/a/b/.apiconfig': 'major.version.increment = major+3',
    'repo/a/c/x': '',
    'repo/d/x': '',
  });
  const needs = async (folder: string, options = {}) =>
    (await breakUnder(join(root, folder), options)).bundle.suggestedVersion;
  expect([await needs('repo/a/b'), await needs('repo/a/c'), await needs('repo/d')]).toEqual([
    '4.0.0',
    '3.0.0',
    '2.0.0',
  ]);
  expect(await needs('repo/d', { stopMarkers: ['.hg'] })).toBe('6.0.0');
  expect(await needs('repo/a/c', { stopMarkers: ['x'] })).toBe('2.0.0');
});

test('options override the file', async () => {
  const folder = configured('major.version.increment = minor+1\nmajor.version.error = ignore');
  expect(await breakUnder(folder, { majorIncrement: 'major+3', majorError: 'warning' })).toMatchObject({
    bundle: { suggestedVersion: '4.0.0' },
    problems: ['warning version-too-low', 'warning version-too-low'],
  });
});

test.each(['minor+0', 'minor-1', 'minor', 'patch+1', '“minor+1”', 'minor+1 # why', 'minor+99999999999', ''])(
  'the rule "%s" is an error with its line',
  async (rule) => {
    const { diagnostics } = await breakUnder(configured(`# Rules\n\nmajor.version.increment = ${rule}`));
    expect(diagnostics).toMatchObject([
      { code: 'apiconfig-rule', file: expect.stringMatching(/\.apiconfig$/), line: 3 },
    ]);
  },
);

test('an unknown key warns, and offers the nearest', async () => {
  const { diagnostics } = await breakUnder(configured('minor.version.error=error\nmajor.versoin.eror = ignore'));
  expect(diagnostics[0]).toMatchObject({
    severity: 'warning',
    code: 'apiconfig-key',
    line: 2,
    help: 'did you mean major.version.error?',
  });
});

test.each(Object.keys(ENCODINGS))('a file in %s', async (encoding) => {
  const folder = configured(
    ENCODINGS[encoding]('major.version.increment\t=\tminor+1 \n# Für später\nmajor.version.error: ignore\n'),
  );
  expect(await breakUnder(folder)).toMatchObject({ problems: [], bundle: { suggestedVersion: '1.3.0' } });
});

const preset = (name: string) =>
  ['preface', name].map((it) => readFileSync(join(ROOT, `generators/apiconfig/${it}.txt`), 'utf8')).join('\n');

test.each([
  ['semver', '2.0.0', 'error'],
  ['eclipse', '1.3.0', 'info'],
])('the preset %s', async (name, suggestedVersion, severity) => {
  expect(await breakUnder(configured(preset(name)))).toMatchObject({
    bundle: { suggestedVersion },
    diagnostics: [{ severity }, { severity }],
  });
});

test('any file gives rules or a diagnostic', async () => {
  const ignore = () => {};
  const outcomes = await fuzz([preset('eclipse')], (bytes) =>
    policyOf(parseProperties(decodeText(bytes).text, 'f', ignore), ignore),
  );
  expect(Math.min(outcomes.results, outcomes.diagnostics)).toBeGreaterThan(0);
});
