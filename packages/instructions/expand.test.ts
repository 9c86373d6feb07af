import { join } from 'node:path';
import { CLI, run, tempFolder } from '../../test-support';
import { readCases } from '../../test-support/cases';
import { fuzz } from '../../test-support/fuzz';
import { evaluate, instructionsOf, parseProperties } from '.';
import { read, valueOf } from './test-support';

test('a problem is placed in the key that holds it, on its continuation line', async () => {
  const part = '# shared\ninner: a,\\\n  ${substring;abc;9}';
  const { problems, diagnostics } = await valueOf('-include: b.bnd\nit: ${inner}', { 'b.bnd': part });
  expect(problems).toEqual(['error macro-argument b.bnd:3']);
  expect(diagnostics[0].message).toBe('${substring}: 9 is outside a text of 3 characters');
  expect(diagnostics[0].details).toEqual(['reached through it → inner']);
});

test.each([
  ['it: ${it}', 1],
  ['it: ${b}\nb: ${def;it}', 2],
  ['it: ${i*}', 1],
  ['it: ${f;x}\nf: ${f;${1}}', 2],
  ['it: ${if;yes;${it};no}', 1],
])('%j refers to itself', async (text, line) => {
  expect((await valueOf(text)).problems).toEqual([`error macro-cycle a.bnd:${line}`]);
});

test('a macro may call itself in the branch that is not taken', async () => {
  const strip = 'strip: ${if;${startswith;${1};0};${strip;${subst;${1};^0}};${1}}';
  expect(await valueOf(`it: \${strip;0007}\n${strip}`)).toMatchObject({ value: '7', problems: [] });
});

test("a user's macro sees ${@}, and its ${error} counts", async () => {
  const scope = { variables: { '@': '1.2' } };
  const { value, problems } = await valueOf('it: ${f;==}\nf: ${versionmask;${1};${@}}${error;stop}', {}, { scope });
  expect([value, problems]).toEqual(['1.2', ['error macro-error a.bnd:2']]);
});

test('a call in other brackets keeps its semicolons', async () => {
  expect((await valueOf('it: $(sjoin;+;$[sort;b,a];c)')).value).toBe('a+b+c');
});

test.each([
  ['${versoin}', 'warning macro-unknown', 'did you mean ${version}?'],
  ['${classes}', 'warning macro-unknown', 'only while a bundle is built'],
  ['${boat', 'warning macro-unclosed', 'add the closing }'],
  ['${js;1+1}', 'error macro-unsupported', '${system}'],
  ['${cat;https://repo.example.com/a}', 'error macro-unsupported', 'copy'],
  ['${tstamp;yyyy;Europe/Pariss;0}', 'warning macro-argument', 'Europe/Paris'],
  ['${length;a;b}', 'error macro-argument', '${length[;TEXT]}'],
  ['${vcompare;1-a;1}', 'error macro-argument', 'version_cleanup'],
])('%s says what to do', async (call, problem, help) => {
  const { problems, diagnostics } = await valueOf(`it: ${call}`);
  expect(problems).toEqual([`${problem} a.bnd:1`]);
  expect(diagnostics[0].help).toContain(help);
});

test('names that every object has are not macros', async () => {
  const scope = { variables: {}, macros: {} };
  const text = '${constructor}${__proto__}${env;toString;-}';
  expect((await valueOf(`it: ${text}`, {}, { scope })).value).toBe('${constructor}${__proto__}-');
});

describe('inputs', () => {
  const files = { 'dir/b.txt': 'b' };

  test.each([
    ['${cat;dir/b.txt}', 'file dir/b.txt'],
    ['${cat;absent}', 'file absent'],
    ['${base64;dir/b.txt}', 'file dir/b.txt'],
    ['${digest;MD5;dir/b.txt}', 'file dir/b.txt'],
    ['${isfile;absent}', 'file absent'],
    ['${isdir;absent}', 'folder absent'],
    ['${dir;dir/b.txt}', 'file dir/b.txt'],
    ['${basename;dir}', 'folder dir'],
    ['${lsr;dir}', 'folder dir'],
    ['${findfile;dir}', 'folder dir'],
    ['${env;FLAVOUR}', 'env FLAVOUR'],
    ['${env.FLAVOUR}', 'env FLAVOUR'],
    ['${tstamp}', 'env SOURCE_DATE_EPOCH, clock ${tstamp}'],
    ['${tstamp;yyyy;UTC;0}', ''],
    ['${tstamp}\n_@tstamp: 0', ''],
    ['${currenttime}', 'clock ${currenttime}'],
    ['${rand;9}', 'untracked ${rand}'],
    ['${fmodified;dir/b.txt}', 'untracked ${fmodified}'],
    ['${user.name}', 'fact ${user.name}'],
    ['${githead}', 'fact ${githead}'],
    ['plain\nunused: ${env;FLAVOUR}', ''],
  ])('of %j', async (text, expected) => {
    const { inputs, folder } = await valueOf(`it: ${text}`, files);
    const shown = inputs.slice(1).map((input) => Object.values(input).slice(0, 2).join(' ').replace(`${folder}/`, ''));
    expect(shown.join(', ')).toBe(expected);
  });
});

test('relative paths start at the base, not at the working folder', async () => {
  const { value, folder } = await valueOf('it: ${isfile;d/b} ${isdir;d} ${osfile;d;b}', { 'd/b': '' });
  expect(value).toBe(`true true ${join(folder, 'd/b')}`);
});

test('the clock is read once, unless SOURCE_DATE_EPOCH stands for it', async () => {
  let now = 0;
  const clock = jest.spyOn(Date, 'now').mockImplementation(() => ++now);
  const { value } = await read({ 'a.bnd': 'it: ${now;long}' }, (it) => new Set([it.get('it'), it.get('it')]).size);
  clock.mockRestore();
  expect(value).toBe(1);
  expect((await valueOf('it: ${tstamp}', {}, { env: { SOURCE_DATE_EPOCH: '1709211909' } })).value).toBe('202402291305');
});

test('random values keep to their bounds', async () => {
  const { value } = await valueOf(`it: ${'${rand;3;4}'.repeat(64)} \${random} \${random;3}`);
  expect(value).toMatch(/^(?=\d*3)(?=\d*4)[34]{64} [a-zA-Z]\w{7} [a-zA-Z]\w\w$/);
});

test('${githead} follows loose and packed references, from a worktree too', async () => {
  const head = { '.git/HEAD': 'ref: refs/heads/main\n' };
  const packed = { '.git/packed-refs': '# pack-refs\nbb22 refs/heads/main\n' };
  const worktree = {
    '.git': 'gitdir: main/w',
    'main/w/HEAD': 'ref: refs/heads/x',
    'main/w/commondir': '..',
    'main/refs/heads/x': 'cc33',
  };
  const heads = [{ ...head, ...packed, '.git/refs/heads/main': 'aa11\n' }, { ...head, ...packed }, worktree];
  const results = await Promise.all(heads.map((files) => valueOf('it: ${githead}', files)));
  expect(results.map(({ value }) => value)).toEqual(['AA11', 'BB22', 'CC33']);
});

describe('${system}', () => {
  const script = `const fs = require('fs'); fs.appendFileSync('runs', 'x');
    console.log(fs.readFileSync('runs') + fs.readFileSync(0) + process.argv.slice(2)); process.exitCode = Number(process.env.STATUS);`;
  const withStatus = (STATUS: string, text: string) =>
    valueOf(text, { 's.js': script }, { env: { PATH: process.env.PATH, STATUS } });

  test('runs once, in the base, with its input and without a shell', async () => {
    const { value, inputs } = await withStatus('0', 'out: ${system;node s.js $HOME |wc;in}\nit: ${out} ${out}');
    expect(value).toBe('xin$HOME,|wc xin$HOME,|wc');
    expect(inputs).toContainEqual(expect.objectContaining({ kind: 'fact', what: '${system}', input: 'in' }));
  });

  test('fails with its program, unless that is allowed', async () => {
    expect((await withStatus('3', 'it: ${system;node s.js}')).problems).toEqual(['error system-command a.bnd:1']);
    expect(await withStatus('3', 'it: ${system_allow_fail;node s.js}')).toMatchObject({
      value: '',
      problems: ['warning system-command a.bnd:1'],
    });
  });
});

test('a resource keeps what is meant for other tools', async () => {
  const text = '${boat} ${HOME} ./run $(cat\r\n${substring;a} ${.}\n';
  const { value, problems } = await read({ 'a.bnd': 'boat: ketch' }, (settings) => settings.expandFile(text, '/r.sh'));
  expect([value, problems]).toEqual(['ketch ${HOME} ./run $(cat\r\n${substring;a} /r.sh\n', []]);
});

describe('under a cap on memory and time, it refuses', () => {
  const doubling = (leaf: string, levels: number) =>
    [`k0: ${leaf}`, ...Array.from({ length: levels }, (_, n) => `k${n + 1}: \${k${n}}\${k${n}}`)].join('\n');

  test.each([
    ['text that doubles', `${doubling('x'.repeat(1000), 60)}\nXx: \${k60}`, 'macro-limit'],
    ['calls that double', `${doubling('', 60)}\nXx: \${k60}`, 'macro-limit'],
    ['endless recursion', 'f: ${f;x${1}}\nXx: ${f;x}', 'macro-limit'],
    ['deep brackets', `Xx: ${'${trim;'.repeat(20_000)}${'}'.repeat(20_000)}`, 'macro-limit'],
    ['a wide format', 'Xx: ${format;%999999999s;a}', 'macro-limit'],
    ['a replacement that squares', `${doubling('x'.repeat(1000), 7)}\nXx: \${subst;\${k7};x;\${k7}}`, 'macro-limit'],
    ['a huge pattern', 'Xx: ${matches;a;((a{999}){999}){999}}', 'regex-limit'],
    ['a back reference that explodes', `Xx: \${matches;${'a'.repeat(60)};(a+)+\\\\1b}`, 'regex-limit'],
  ])('%s', async (_name, text, code) => {
    const cwd = tempFolder({ 'a.bnd': `-includeresource: a.bnd\n${text}` });
    const args = ['--max-old-space-size=128', CLI, 'build', 'a.bnd', '--json'];
    const { stdout } = await run(process.execPath, args, { cwd, timeout: 60_000 } as object);
    expect(JSON.parse(stdout).diagnostics).toMatchObject([{ severity: 'error', code, file: 'a.bnd' }]);
  });
});

test('mutated macros give a value or a diagnostic', async () => {
  const base = tempFolder();
  const texts = readCases('macros').flatMap((subject) =>
    subject.paths(/^[^/]*\.bnd$/).map((path) => subject.files[path]),
  );
  const samples = texts.flatMap((text) => parseProperties(text, undefined, () => undefined)).map(({ raw }) => raw);
  const instructions = instructionsOf({ boat: 'ketch', two: '${1}|${2}', ports: 'a;x=1, "b,c"', v: '1.2.3' }, { base });
  // A mutation must not run a program, or walk the machine's folders.
  const inert = ['system', 'system_allow_fail', 'findfile', 'lsr', 'lsa', 'cat'].map((name) => [name, () => '']);
  const options = { env: {}, scope: { macros: Object.fromEntries(inert) } };
  const outcomes = await fuzz(
    samples.filter((raw) => raw.includes('$')),
    (bytes) => evaluate(instructions, options, () => undefined).expand(bytes.toString()),
  );
  expect(Math.min(outcomes.results, outcomes.diagnostics)).toBeGreaterThan(0);
});

test("${global} reads bnd's saved settings", async () => {
  const home = tempFolder({ '.bnd/settings.json': '{"map":{"nexus.user":"ann"},"version":1}' });
  const env = { HOME: home, USERPROFILE: home };
  expect((await valueOf('it: ${global;nexus.user;x} ${global;other;none}', {}, { env })).value).toBe('ann none');
});
