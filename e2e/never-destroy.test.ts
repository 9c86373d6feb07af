import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isInside } from '@nx-bnd/files';
import { cliJson, javac, mavenJars, tempFolder, zipOf, type Files } from '../test-support';
import { seededRandom } from '../test-support/fuzz';
import { frameworkJar } from './support';
import { PlantedFolder } from './support/planted';

const SEED = Number(process.env.SEED ?? 1);
const DRAWS = Number(process.env.DRAWS ?? 20);
/** The number of the one draw to run, as a failure names it. */
const ONLY = process.env.DRAW;
/** Set it to print what happened in each draw. */
const STORIES = process.env.STORIES;

// The project `a` has a sibling `b`. Two folders lie above their repository, so that no output can leave the test's own.
const TOP = 'outer/top';
const REPO = `${TOP}/repo`;
const A = `${REPO}/a`;

const LAYOUTS = {
  'bnd workspace': { src: 'src', testsrc: 'test', bin: 'bin', testbin: 'bin_test', target: 'generated' },
  plain: {
    src: 'src/main/java',
    testsrc: 'src/test/java',
    bin: 'target/classes',
    testbin: 'target/test-classes',
    target: 'target',
  },
};
type Layout = (typeof LAYOUTS)[keyof typeof LAYOUTS];

/** Links in `a`, made when a setting names them, and where they lead from there. */
const LINKS: Record<string, string> = {
  'to-spare': '../../spare',
  'to-docs': '../docs',
  'to-sources': 'src',
  'to-sibling': '../b',
  'to-git': '../.git',
  'to-above': '../..',
};

// All paths start at `a`. In KEY, each setting has its own name, so these folders are not shared.
const FREE_FOLDERS = ['out/KEY', '../out/KEY', '../../KEY', 'to-spare/KEY', 'to-docs/KEY'];
const takenFolders = ({ src, testsrc, bin, target }: Layout) => [
  ...['.', src, `${src}/a`, `${src}/new`, testsrc, 'src', 'lib', 'scripts', target, `${target}/test-reports`],
  ...['../b', `../b/${src}`, `../b/${bin}`, `../b/${target}`, '../docs', '../shared', '../cnf'],
  ...['..', '../.git', '../.git/objects', '../..', '../../sources'],
  ...Object.keys(LINKS),
];
const takenFiles = ({ src, target }: Layout) => [
  ...['bnd.bnd', 'lib/used.jar', `${src}/a/notes.txt`, 'scripts/start.sh', '../b/bnd.bnd', `../b/${target}/old.jar`],
  ...['../docs/manual.jar', 'to-docs/manual.jar', '../.git/HEAD', '../../letter.txt'],
];

const STOPPER = `package stop; import org.osgi.framework.*;
public class Stop implements BundleActivator {
  public void start(BundleContext context) {
    context.addFrameworkListener(event -> {
      try { if (event.getType() == FrameworkEvent.STARTED) context.getBundle(0).stop(); } catch (BundleException e) {}
    });
  }
  public void stop(BundleContext context) {}
}`;
const JUNIT = [
  ...['api', 'engine'].map((name) => `org.junit.jupiter:junit-jupiter-${name}:5.13.4`),
  ...['commons', 'engine', 'launcher'].map((name) => `org.junit.platform:junit-platform-${name}:1.13.4`),
  'org.apiguardian:apiguardian-api:1.1.2',
  'org.opentest4j:opentest4j:1.3.0',
];
const CONTENT = '-includeresource: scripts\n';
/** Shared by all the commands, which then start sooner. */
const CACHES = { TMPDIR: tempFolder(), XDG_CACHE_HOME: tempFolder() };
const QUICK_JVM = '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC';

let given: { anyJar: Buffer; testpath: string; application: string };
beforeAll(async () => {
  const classes = javac({ 'stop/Stop.java': STOPPER }, { classpath: [frameworkJar('felix')] });
  const stopper = await zipOf({
    'META-INF/MANIFEST.MF':
      'Bundle-ManifestVersion: 2\nBundle-SymbolicName: stop\nBundle-Activator: stop.Stop\nImport-Package: org.osgi.framework\n',
    'stop/Stop.class': readFileSync(join(classes, 'stop/Stop.class')),
  });
  const asFiles = (...jars: string[]) => jars.map((jar) => `${jar};version=file`).join(', ');
  given = {
    anyJar: await zipOf({ 'data.txt': 'mine' }),
    testpath: asFiles(...mavenJars(...JUNIT)),
    application: `-runfw: ${asFiles(frameworkJar('felix'))}\n-runvm: ${QUICK_JVM}
-runbundles: ${asFiles(join(tempFolder({ 'stop.jar': stopper }), 'stop.jar'))}\n`,
  };
});

/** One repository with drawn settings. Most have no Java sources, which spares the JVMs and allows more draws. */
class Draw {
  readonly folder = new PlantedFolder();
  /** What happened, for the report of a failure. */
  readonly story: string[] = [];
  /** The commands that did their work under settings other than the defaults. */
  readonly successes = new Set<string>();
  private readonly random: (bound: number) => number;
  private readonly layout: Layout;
  private readonly hasJava: boolean;
  private settings: Record<string, string> = {};
  private strays = 0;

  constructor(index: number) {
    this.random = seededRandom(SEED * 10_000 + index);
    const [kind, layout] = Object.entries(LAYOUTS)[index % 2];
    this.layout = layout;
    this.hasJava = index % 20 < 2;
    this.story.push(`SEED=${SEED} DRAW=${index}: ${kind}`);
    if (kind === 'bnd workspace') this.folder.plant({ [`${REPO}/cnf/build.bnd`]: '' });
  }

  /** The second round finds the first one's outputs, with the user's files among them, and may have other settings. */
  async play() {
    this.plantRepository();
    // Java is costly, so it is not spent on a first round that is refused at once.
    this.drawSettings(this.hasJava || this.random(2) === 0);
    await this.buildTestAndRun();
    this.plantEverywhere();
    if (this.random(3) > 0) this.drawSettings(false);
    this.plantSources('second');
    await this.buildTestAndRun();
    const before = this.folder.list('isFile').length;
    const ok = await this.command('clean', ...this.pick([[], ['a'], ['.']]));
    if (ok && this.folder.list('isFile').length < before) this.successes.add('clean');
  }

  private pick<T>(choices: readonly T[]) {
    return choices[this.random(choices.length)];
  }

  private link(path: string, target: string) {
    if (this.folder.has(join(A, path))) return;
    this.folder.link(join(A, path), join(A, target));
    this.story.push(`a/${path} links to ${target}`);
  }

  private plantRepository() {
    const { src, bin, testbin, target } = this.layout;
    const files: Files = {
      '../nx.json': JSON.stringify({ plugins: [{ plugin: 'nx-bnd', options: { offline: true } }] }),
      [`../b/${src}/b/notes.txt`]: 'b',
    };
    const texts = ['../.git/HEAD', '../.git/objects/pack', '../docs/guide.md', '../../letter.txt', 'scripts/start.sh'];
    for (const path of [...texts, '../../spare/spare.txt', '../../sources/about.txt']) files[path] = path;
    for (const path of ['lib/used.jar', '../docs/manual.jar', `../b/${target}/old.jar`]) files[path] = given.anyJar;
    this.plantInA(files);

    if (this.random(4) === 0) this.link(src, '../../sources');
    if (this.hasJava) return this.plantSources('first');
    if (this.random(4) === 0) this.link(this.pick([bin, target]), this.pick(Object.values(LINKS).slice(0, 5)));
    this.plantSources('first');
    const amongOutputs = [`${bin}/start.sh`, `${testbin}/data.csv`, `${target}/other.jar`, `${target}/run/app/data`];
    for (const path of [...amongOutputs, `${target}/test-reports/TEST-manual.xml`])
      if (this.random(4) === 0) {
        this.plantInA({ [path]: path });
        this.story.push(`a/${path} is the user's`);
      }
  }

  private plantInA(files: Files) {
    this.folder.plant(Object.fromEntries(Object.entries(files).map(([path, content]) => [join(A, path), content])));
  }

  private plantSources(value: string) {
    const { src, testsrc } = this.layout;
    this.plantInA({ [`${src}/a/notes.txt`]: value });
    if (this.hasJava)
      this.plantInA({
        [`${src}/a/A.java`]: `package a; public class A { String value = "${value}"; }`,
        [`${testsrc}/a/ATest.java`]: `package a; class ATest { @org.junit.jupiter.api.Test void ${value}() { new A(); } }`,
      });
  }

  /** Also in the folders that the commands have made. Each name is new, so that no file passes for a resource's copy. */
  private plantEverywhere() {
    const sparse = this.random(2) === 0;
    for (const folder of this.folder.list('isDirectory')) {
      const name = this.pick(['N.txt', 'N.jar', 'TEST-N.xml', '.N', 'N/file']).replace('N', `mine${this.strays++}`);
      if (sparse && this.random(3) > 0) continue;
      this.folder.plant({ [join(folder, name)]: name.endsWith('.jar') ? given.anyJar : name });
      if (this.random(8) === 0 && !/\/(docs|src|test|sources)(\/|$)/.test(folder))
        this.folder.link(join(folder, `link${this.strays}`), `${REPO}/docs`);
    }
    this.story.push(`the user adds files named mine… and links to docs, in ${sparse ? 'some' : 'all'} folders`);
  }

  private drawPath(key: string, free: boolean) {
    const isFree = free || this.random(3) === 0;
    const folder = this.pick(isFree ? FREE_FOLDERS : takenFolders(this.layout)).replace('KEY', key.replace(/^-/, ''));
    if (!key.startsWith('-output')) return folder;
    const files = takenFiles(this.layout);
    if (!isFree && this.random(2) === 0) return this.pick(files);
    return key === '-output' && this.random(2) === 0 ? folder : `${folder}/named.jar`;
  }

  private drawSettings(free: boolean) {
    const keys = ['bin', 'testbin', 'target-dir', '-output', '-outputmask', '-runstorage'];
    const drawn = free ? keys.filter(() => this.random(2) === 0) : [this.pick(keys), this.pick(keys)];
    const paths = Object.fromEntries(drawn.map((key) => [key, this.drawPath(key, free)]));
    for (const path of Object.values(paths)) {
      expect(isInside(join(this.folder.root, TOP), join(this.folder.root, A, path))).toBe(true);
      const [first] = path.split('/');
      if (first in LINKS) this.link(first, LINKS[first]);
    }
    this.settings = { ...paths };
    // A relative mask would start at the folder of JARs, and could lead elsewhere than to the path that was checked.
    if ('-outputmask' in paths) this.settings['-outputmask'] = join(this.folder.root, A, paths['-outputmask']);
    const lines = (...names: string[]) =>
      names.map((key) => (key in this.settings ? `${key}: ${this.settings[key]}\n` : '')).join('');
    // The sibling lies as deep as `a`, so with the same setting it shares a folder outside the two.
    const shared = ['bin', 'target-dir'].filter((key) => paths[key]?.startsWith('../') && this.random(3) === 0);
    const tests = this.hasJava ? `-testpath: ${given.testpath}\ntest.jvm.options: ${QUICK_JVM}\n` : '';
    this.plantInA({
      'bnd.bnd': `-buildpath: lib/used.jar;version=file\n${CONTENT}${tests}${lines('bin', 'testbin', 'target-dir', '-outputmask')}`,
      'lone.bnd': `-classpath: lib/used.jar\n${CONTENT}${lines('-output')}`,
      'app.bndrun': given.application + lines('-runstorage'),
      '../b/bnd.bnd': `-includeresource: b;literal=b\n${free ? '' : lines(...shared)}`,
    });
    this.story.push(
      `a has ${JSON.stringify(this.settings)}${free || shared.length === 0 ? '' : `, and b its ${shared}`}`,
    );
  }

  private async buildTestAndRun() {
    const made = async (command: string, args: string[], file: RegExp) => {
      const ok = await this.command(command, ...args);
      const found = this.folder.list('isFile').some((path) => file.test(path));
      if (ok && found && Object.keys(this.settings).length > 0) this.successes.add(command);
    };
    await made('build', this.pick([[], ['a']]), /\/(a|named)\.jar$/);
    if ('-output' in this.settings) await this.command('build', 'a/lone.bnd');
    if (this.hasJava || 'testbin' in this.settings) await made('test', ['a'], /TEST-a\.ATest\.xml$/);
    if (this.hasJava || '-runstorage' in this.settings) await made('run', ['a/app.bndrun'], /bundle\.info$/);
  }

  private async command(...args: string[]) {
    const { ok, status, diagnostics } = await cliJson(join(this.folder.root, REPO), args, CACHES);
    const errors = diagnostics.filter(({ severity }) => severity === 'error').map(({ code }) => code);
    this.story.push(`nx-bnd ${args.join(' ')} ends with ${status} ${[...new Set(errors)]}`.trim());
    const faults = [
      ...this.folder.harmed(),
      ...diagnostics.filter(({ code }) => code === 'internal-error').map(({ message }) => message),
    ];
    if (faults.length > 0) throw new Error([...this.story, ...faults.slice(0, 8)].join('\n  '));
    return ok as boolean;
  }
}

test(
  `whatever the output settings, no command harms a file of the user's (seed ${SEED})`,
  async () => {
    const draws = (ONLY ? [Number(ONLY)] : [...Array(DRAWS).keys()]).map((index) => new Draw(index));
    const waiting = [...draws];
    const failures: string[] = [];
    const work = async () => {
      for (let draw; (draw = waiting.shift());) await draw.play().catch(({ message }) => failures.push(message));
    };
    await Promise.all([work(), work()]);
    if (STORIES) process.stdout.write(draws.map(({ story }) => `${story.join('\n  ')}\n`).join(''));
    if (failures.length > 0) throw new Error(failures.join('\n\n'));
    if (ONLY) return;

    // A product that refused everything would harm nothing either.
    const share = (command: string) => draws.filter(({ successes }) => successes.has(command)).length / DRAWS;
    expect(share('build')).toBeGreaterThanOrEqual(1 / 2);
    expect(share('clean')).toBeGreaterThanOrEqual(1 / 3);
    expect(share('run')).toBeGreaterThanOrEqual(1 / 8);
    expect(share('test')).toBeGreaterThanOrEqual(1 / 10);
  },
  20_000 * DRAWS,
);

test('`-output` keeps a JAR that is neither ours nor an earlier build of the bundle', async () => {
  const folder = new PlantedFolder();
  folder.plant({ 'manual.jar': given.anyJar, 'a.bnd': '-includeresource: a;literal=a\n-output: manual.jar\n' });
  await cliJson(folder.root, ['build', 'a.bnd'], CACHES);
  expect(folder.harmed()).toEqual([]);
});
