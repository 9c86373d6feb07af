import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { writeManifest } from '@nx-bnd/osgi';
import { javac, jdkTool, mavenJars, run, tempFolder } from '../../test-support';
import { seededRandom } from '../../test-support/fuzz';
import { solve } from './solver/solve';
import { manifestOf, pose, resourceOf, shortLabel } from './test-support/sketch';

// FUZZ_SEED and FUZZ_RUNS pick other and more sets, as for the parsers.
const random = seededRandom(Number(process.env.FUZZ_SEED ?? 1));
const SETS = Number(process.env.FUZZ_RUNS ?? 300);

const PACKAGES = ['p', 'q', 's'];
const NAMES = ['a', 'b', 'c'];
const pick = <Item>(items: Item[]) => items[random(items.length)];
const oneIn = (count: number, text: string) => (random(count) === 0 ? text : '');
const range = (attribute: string) => pick(['', '', `;${attribute}="[1,2)"`, `;${attribute}=2`]);
const header = (name: string, clauses: string[]) => (clauses.length > 0 ? ` | ${name}: ${clauses}` : '');

/** Packages mostly depend on later ones, so that sets often hold all they need and fail only by conflicts. */
function randomPackages(main: number) {
  const exported = PACKAGES.filter((_, index) => index === main || random(8) === 0);
  const imported = PACKAGES.filter(
    (name, index) => random(exported.includes(name) ? 4 : index > main ? 3 : 9) < (index > main ? 2 : 1),
  );
  const exports = exported.map((name) => {
    const uses = [...new Set([...imported, ...exported])].filter((other) => other !== name && random(6) > 0);
    return `${name};version=${1 + random(2)}${uses.length > 0 ? `;uses:="${uses}"` : ''}`;
  });
  return (
    header('E', exports) +
    header(
      'I',
      imported.map((name) => name + range('version') + oneIn(10, ';resolution:=optional')),
    )
  );
}

/** The first bundle is the one that the run asks for. */
function randomSet() {
  const singletons = NAMES.filter(() => random(2) === 0);
  const requirement = (own: string) =>
    pick(NAMES.filter((name) => name !== own)) + range('bundle-version') + oneIn(2, ';visibility:=reexport');
  const bundles = new Map<string, string>();
  for (const main of [2, 2, 1, random(2), 0, random(3)]) {
    const [name, version] = [pick([...NAMES, ...NAMES, 'f', 'g']), 1 + random(2)];
    const isFragment = !NAMES.includes(name);
    const params =
      (singletons.includes(name) ? ';singleton:=true' : '') +
      (isFragment ? '' : oneIn(10, ';fragment-attachment:=never'));
    const link = isFragment ? ` | H: ${pick(NAMES)}${range('bundle-version')}` : oneIn(7, ` | R: ${requirement(name)}`);
    bundles.set(name + version, `${name}${params}@${version}${link}${randomPackages(main)}`);
  }
  const imports = PACKAGES.filter((name) => name === 'q' || random(4) > 0).map(
    (name) => name + oneIn(2, range('version')),
  );
  return [`app${header('I', imports)}${oneIn(5, ` | R: ${requirement('app')}`)}`, ...bundles.values()];
}

/** In Gray code, so that each differs from the one before by one bundle. */
function subsetsWithFirst([first, ...rest]: string[]) {
  return Array.from({ length: 2 ** rest.length }, (_, mask) => [
    first,
    ...rest.filter((_, bit) => (mask ^ (mask >> 1)) & (1 << bit)),
  ]);
}

async function resolvesInFelix(sets: string[][]) {
  const [felix] = mavenJars('org.apache.felix:org.apache.felix.framework:7.0.5');
  const judge = javac(
    { 'Judge.java': readFileSync(join(__dirname, 'test-support/Judge.java')) },
    { classpath: [felix] },
  );
  const lines = sets.map((set) => set.map((sketch) => writeManifest(manifestOf(sketch)).toString('base64')).join(' '));
  const folder = tempFolder({ sets: lines.join('\n') });
  const java = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', [judge, felix].join(delimiter), 'Judge'];
  const { stdout, stderr } = await run(jdkTool('java'), [...java, join(folder, 'sets'), join(folder, 'storage')]);
  const verdicts = stdout.match(/^(true|false)/gm) ?? [];
  if (verdicts.length !== sets.length) throw new Error(stdout.slice(-500) + stderr);
  return verdicts.map((verdict) => verdict === 'true');
}

test('Felix resolves whatever we do, and no subset where we find nothing', async () => {
  const trials: { set: string[]; bundles: string[]; ours: boolean }[] = [];
  const seen = new Set<string>();
  for (let count = 0; count < SETS; count++) {
    const set = randomSet();
    const outcome = solve(pose(set, 'app').problem);
    if (outcome.kind === 'solved') {
      const chosen = outcome.resources.map(shortLabel);
      trials.push({
        set,
        bundles: set.filter((sketch) => chosen.includes(shortLabel(resourceOf(sketch)))),
        ours: true,
      });
      seen.add(chosen.some((name) => /^[fg]/.test(name)) ? 'solved with a fragment' : 'solved');
    } else {
      trials.push(...subsetsWithFirst(set).map((bundles) => ({ set, bundles, ours: false })));
      for (const { kind } of outcome.causes) seen.add(kind);
    }
  }
  const verdicts = await resolvesInFelix(trials.map(({ bundles }) => bundles));
  expect(trials.filter(({ ours }, index) => ours !== verdicts[index])).toEqual([]);
  expect([...seen]).toEqual(
    expect.arrayContaining(['solved', 'solved with a fragment', 'missing', 'uses', 'singleton', 'substituted']),
  );
}, 1_800_000);
