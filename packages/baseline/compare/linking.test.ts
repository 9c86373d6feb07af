import { join } from 'node:path';
import { jdkTool, run, tempFolder, writeFiles, type Files } from '../../../test-support';
import { seededRandom } from '../../../test-support/fuzz';
import { check, manifestOf } from '../test-support';

const SEED = Number(process.env.LINK_SEED ?? 1);
const PACKAGES = Number(process.env.LINK_RUNS ?? 500);
const TYPES = ['Top', 'Mid', 'Base', 'Leaf'];
const ACCESS = ['public', 'public', 'public', 'protected', '', 'private'];

/** An API is one choice for each trait of each type. Repeats make a choice likelier. */
function traitsOf(type: string): Record<string, string[]> {
  const isInterface = type === 'Top' || type === 'Mid';
  const method = (name: string) => ({
    [`${name}Kind`]: isInterface
      ? ['none', 'none', 'abstract', 'default', 'default', 'static']
      : ['none', 'none', 'none', '', '', 'abstract', 'final', 'static'],
    [`${name}Access`]: isInterface ? ['public'] : ACCESS,
    [`${name}Result`]: ['Object', 'Object', 'Object', 'String'],
  });
  return {
    access: ['public', 'public', 'public', ''],
    modifier: isInterface
      ? ['', '', '', '', 'sealed']
      : ['abstract', 'abstract', 'abstract', '', '', 'sealed abstract', ...(type === 'Leaf' ? ['final'] : [])],
    superclass: type === 'Leaf' ? ['Base', 'Base', 'Base', ''] : [''],
    parent: { Top: [''], Mid: ['Top', 'Top', ''] }[type] ?? ['', '', 'Top', 'Mid'],
    constructorAccess: isInterface ? [''] : ACCESS.slice(0, -1),
    fieldKind: isInterface ? ['none', 'none', 'static final'] : ['none', 'none', '', 'final', 'static', 'static final'],
    fieldAccess: isInterface ? ['public'] : ACCESS,
    fieldType: ['Object', 'Object', 'String'],
    ...method('m'),
    ...method('n'),
  };
}

type Api = Record<string, Record<string, string>>;

function sourceOf(api: Api, type: string) {
  const it = api[type];
  const keyword = type === 'Top' || type === 'Mid' ? 'interface' : 'class';
  const method = (name: string, kind = it[`${name}Kind`]) =>
    kind === 'none'
      ? ''
      : `${it[`${name}Access`]} ${kind} ${it[`${name}Result`]} ${name}()${kind === 'abstract' ? ';' : ' { return null; }'}`;
  const isSealed = it.modifier.includes('sealed');
  const followsSealed = [it.superclass, it.parent].some((parent) => api[parent]?.modifier.includes('sealed'));
  const heirs = TYPES.filter((other) => [api[other].superclass, api[other].parent].includes(type));
  return [
    it.access,
    followsSealed && !isSealed && it.modifier !== 'final' ? 'non-sealed' : '',
    `${it.modifier} ${keyword} ${type}`,
    it.superclass && `extends ${it.superclass}`,
    it.parent && `${keyword === 'class' ? 'implements' : 'extends'} ${it.parent}`,
    isSealed ? `permits ${[...heirs, `Only${type}`]}` : '',
    '{',
    keyword === 'class' ? `${it.constructorAccess} ${type}() {}` : '',
    it.fieldKind === 'none' ? '' : `${it.fieldAccess} ${it.fieldKind} ${it.fieldType} f = null;`,
    method('m'),
    method('n'),
    '}',
    isSealed ? `abstract non-sealed ${keyword} Only${type} extends ${type} {}` : '',
  ].join(' ');
}

function randomChange(random: (bound: number) => number): { sides: Api[]; trait: string } {
  const pick = <T>(choices: T[]) => choices[random(choices.length)];
  const roll = (type: string) =>
    Object.fromEntries(Object.entries(traitsOf(type)).map(([trait, choices]) => [trait, pick(choices)]));
  const older: Api = Object.fromEntries(TYPES.map((type) => [type, roll(type)]));
  // Fewer methods clash less, so more of the code compiles.
  for (const type of TYPES) if (random(2)) older[type].nKind = 'none';
  for (;;) {
    const type = pick(TYPES);
    const [trait, choices] = pick(Object.entries(traitsOf(type)));
    const newer = { ...older, [type]: { ...older[type], [trait]: pick(choices) } };
    if (sourceOf(newer, type) !== sourceOf(older, type)) return { sides: [older, newer], trait };
  }
}

/** Of the breaks by policy in docs/baseline-changes.md, this test draws one: a field is hidden by one of another type. */
function isPolicy({ kind, member }: { kind: string; member?: string }, trait: string) {
  return kind === 'member-retyped' && member === 'f' && trait !== 'fieldType';
}

test('a change is major if an old client fails against the new classes, and only then', async () => {
  const random = seededRandom(SEED);
  const files: Files = {};
  const traits: Record<string, string> = {};
  for (let index = 0; index < PACKAGES; index++) {
    const { sides, trait } = randomChange(random);
    traits[`p${index}`] = trait;
    sides.forEach((api, side) => {
      for (const type of TYPES)
        files[`${side ? 'new' : 'old'}/p${index}/${type}.java`] = `package p${index}; ${sourceOf(api, type)}`;
    });
  }
  const root = tempFolder(files);
  const linker = await run(jdkTool('java'), [
    '-XX:TieredStopAtLevel=1',
    '-XX:+UseSerialGC',
    join(__dirname, '../test-support/Linker.java'),
    root,
  ]);
  expect(linker).toMatchObject({ status: 0 });
  const outcomes = [...linker.stdout.matchAll(/^(\w+) (.*)/gm)].map(([, name, outcome]) => ({ name, outcome }));

  const manifest = manifestOf({ 'Export-Package': outcomes.map(({ name }) => `${name};version=1`).join() });
  const [newer, older] = ['new', 'old'].map((side) => writeFiles(join(root, 'classes', side), manifest));
  const result = await check(newer, older);
  const sources = (name: string) =>
    Object.entries(files)
      .filter(([path]) => path.includes(`/${name}/`))
      .map((it) => it.join(': '));
  const broken = outcomes.filter(({ outcome }) => outcome !== 'ok');
  const missed = broken.filter(({ name }) => !['major', 'removed'].includes(result.of(name).delta));
  expect(missed.map((it) => ({ ...it, sources: sources(it.name) }))).toEqual([]);

  const isAlarm = (name: string) =>
    result.of(name).changes.some((it) => it.level === 'major' && !isPolicy(it, traits[name]));
  const falseAlarms = outcomes.filter(({ name, outcome }) => outcome === 'ok' && isAlarm(name));
  expect(falseAlarms.map(({ name }) => ({ changes: result.of(name).changes, sources: sources(name) }))).toEqual([]);
  // The test has teeth on both sides.
  expect(Math.min(broken.length, outcomes.length - broken.length)).toBeGreaterThan(PACKAGES / 20);
  if (process.env.LINK_RUNS)
    console.log(`${outcomes.length} changes compiled, and ${broken.length} of them broke linking`);
});
