import { checkInstructions } from './check';
import { read } from './test-support';

const check = (text: string) => read({ 'a.bnd': `# first\n${text}` }, checkInstructions);

test.each([
  ['-includeresources: a', 'warning instruction-unknown', 'did you mean -includeresource?'],
  ['-BuildPath.more: a', 'warning instruction-unknown', 'did you mean -buildpath?'],
  ['-runrequire: a', 'warning instruction-unknown', 'did you mean -runrequires?'],
  ['includeresource: a', 'warning instruction-unknown', 'did you mean -includeresource?'],
  ['-our-own: a\n-pedantic: true', 'warning instruction-unknown', 'drop the hyphen'],
  ['Bundle-version: 1', 'warning header-case', 'write Bundle-Version'],
  ['export-package: a', 'warning header-case', 'write Export-Package'],
  ['Import-Packages: a', 'warning header-misspelt', 'write Import-Package'],
  ['a: 1\na: 2\n-pedantic: true', 'warning repeated-key', 'remove one'],
  ['-extension: a', 'error instruction-unsupported', 'remove it'],
  ['-versionpolicy: a', 'warning instruction-ignored', '-consumer-policy'],
  ['Bundle-Includes: a', 'error instruction-unsupported', 'project'],
  ['-plugin.x: aQute.lib.spring.SpringComponent', 'error plugin-unsupported', 'project'],
  ['-require-bnd: "(version>=8)"', 'error require-bnd', 'widen'],
])('%j', async (text, problem, help) => {
  const { problems, diagnostics } = await check(text);
  expect(problems).toEqual([`${problem} a.bnd:2`]);
  expect(diagnostics[0].help).toContain(help);
});

test.each([
  'a: 1\na: 2',
  '-our-own: a',
  '-workingset: Core\n-runtrace: true\n-resolve.effective: active\n-buildpath+: a',
  '-generate:\n-cdiannotations: !*',
  'bundle-version: 1\nBundle-Version: ${bundle-version}',
  'Bundle-Owner: Ada\nX-Custom: a',
  '-require-bnd: "(version>=7.1)"',
])('%j passes', async (text) => expect((await check(text)).problems).toEqual([]));

test("a repository's login is no input", async () => {
  const { problems, inputs } = await check('-plugin: aQute.bnd.repository.osgi.OSGiRepository;locations=${env;URL}');
  expect([problems, inputs.filter(({ kind }) => kind !== 'file')]).toEqual([[], []]);
});
