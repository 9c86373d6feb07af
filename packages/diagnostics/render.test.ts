import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../../test-support';
import { at, collect, error, fail, nearest, registerSecret, renderSarif, renderText, toJson, warning } from './index';

test('a diagnostic shows its place, its line and what to do', () => {
  const root = tempFolder({ 'shop/bnd.bnd': 'a: 1\r\nBundle-Version: latest\r\n' });
  const problem = error('bad-version', 'no version', {
    file: join(root, 'shop/bnd.bnd'),
    line: 2,
    details: ['more'],
    help: 'write 1.0',
  });
  expect(renderText(problem, root)).toBe(
    'error[bad-version]: no version\n  more\n --> shop/bnd.bnd:2\n2 | Bundle-Version: latest\n  = write 1.0',
  );
});

test('no rendering shows a secret, a login in a URL, or a line that may hold a password', () => {
  registerSecret('hunter22');
  const root = tempFolder({ 'settings.xml': '<password>unregistered</password>' });
  const problem = error('x', 'hunter22 at https://ada:pw@repo.example.com/a', {
    file: join(root, 'settings.xml'),
    line: 1,
    help: 'hunter22',
  });
  for (const text of [renderText(problem, root), JSON.stringify(toJson(problem, root)), renderSarif([problem], root)]) {
    expect(text).not.toMatch(/hunter22|ada:pw|unregistered/);
    expect(text).toContain('https://***@repo.example.com/a');
  }
});

test('control characters cannot steer the terminal', () => {
  expect(renderText(warning('x', 'a\x1b[2Jb\r'), '/')).toBe('warning[x]: a\\x1b[2Jb\\x0d');
});

test('SARIF keeps links out of messages and encodes paths', () => {
  const [result] = JSON.parse(renderSarif([warning('x', '[a](b)', { file: '/w/a b#.bnd', line: 3 })], '/w')).runs[0]
    .results;
  expect(result.message.text).toBe('\\[a\\](b)');
  expect(result.locations[0].physicalLocation).toEqual({
    artifactLocation: { uri: 'a%20b%23.bnd' },
    region: { startLine: 3 },
  });
});

test('a failure gets the place of the value, and repeats are dropped', async () => {
  const { value, diagnostics } = await collect((report) => {
    report(warning('w', 'twice'));
    report(warning('w', 'twice'));
    return at({ file: '/a.bnd', line: 4 }, () => fail('e', 'broken'));
  });
  expect(value).toBeUndefined();
  expect(diagnostics).toMatchObject([{ code: 'w' }, { code: 'e', file: '/a.bnd', line: 4 }]);
});

test("the system's errors name the file and have no stack", async () => {
  const file = join(tempFolder(), 'gone');
  const { diagnostics } = await collect(() => readFileSync(file));
  expect(diagnostics).toEqual([
    error('file-system', `cannot use ${file}: it does not exist`, { file, help: 'check the path' }),
  ]);
});

test('nearest finds slips, and nothing for other words', () => {
  expect(nearest('-buidlpath', ['-testpath', '-buildpath'])).toBe('-buildpath');
  expect(nearest('-runfw', ['-testpath', '-buildpath'])).toBeUndefined();
});
