import { solve } from './solver/solve';
import { outcomeOf, pose } from './test-support/sketch';

type Row = [title: string, bundles: string[], roots: string, expected: string, more?: Record<string, string>];

const check = async (...[, bundles, roots, expected, more]: Row) =>
  expect((await outcomeOf(bundles, roots, more)).result).toBe(expected);
const table = (rows: Row[]) => rows.forEach((row) => test(row[0], () => check(...row)));
const X = 'Q: x;filter:="(x=1)"';

describe('among providers, as bnd chooses', () =>
  table([
    [
      'the highest package version, not bundle version',
      ['r | I: p', 'a@2 | E: p;version=1.9', 'a | E: p;version=1.10'],
      'r',
      'a r',
    ],
    ['then the last name', ['r | I: p', 'a@3 | E: p;x=1', 'z | E: p', 'm@2 | E: p'], 'r', 'r z'],
    ['then the highest bundle version', ['r | I: p', 'a | E: p,q', 'a@2 | E: p'], 'r', 'a@2 r'],
    [
      'the highest version of any capability',
      [`r | ${X}`, 'a | P: x;x=1;version:List<Version>="1,3"', 'b | P: x;x=1;version:Version=2'],
      'r',
      'a r',
    ],
    ['the capability with more attributes', [`r | ${X}`, 'a | P: x;x=1;y=1', 'b | P: x;x=1'], 'r', 'a r'],
    ['the last name that a wildcard matches', ['ab@3', 'ac'], 'bnd.identity;id=a*', 'ac'],
    ['the system before all', ['r | I: javax.xml', 'a | E: javax.xml;version=2'], 'r', 'r'],
    ['its own export', ['r | I: p | E: p;version=1', 'a | E: p;version=2'], 'r', 'r'],
    [
      'a bundle that the run asks for',
      ['r | I: p', 'a | E: p;version=1', 'b | E: p;version=2 | I: k', 'c | E: k'],
      'r a',
      'a r',
    ],
    [
      'a bundle that those require',
      ['t | R: s', 's | R: a | I: p', 'a | E: p;version=1', 'b | E: p;version=2'],
      't',
      'a s t',
    ],
    [
      'a bundle that is needed anyway',
      ['r | I: p;version="[1,2)"', 's | I: p', 'a | E: p;version=1', 'b | E: p;version=2'],
      's r',
      'a r s',
    ],
    [
      'an older one, if the newest cannot resolve',
      ['r | I: p', 'a@2 | E: p;version=2 | I: gone', 'a | E: p;version=1'],
      'r',
      'a r',
    ],
    ['one for cardinality:=multiple', [`r | ${X};cardinality:=multiple`, 'a | P: x;x=1', 'b | P: x;x=1'], 'r', 'b r'],
    [
      'none for what is optional or dynamic',
      ['r | I: p;resolution:=optional | DynamicImport-Package: p', 'a | E: p'],
      'r',
      'r',
    ],
    ['none for an optional root', ['a'], 'bnd.identity;id=a;resolution:=optional', ''],
    ['never another framework', ['r | I: p', 'other | E: p,org.osgi.framework'], 'r', 'missing-requirement'],
    [
      'by mandatory attributes',
      ['r | I: p', 'a | E: p;version=2;c=red;mandatory:=c', 'b | E: p;version=1'],
      'r',
      'b r',
    ],
    ['only the wiring namespaces have them', [`r | ${X}`, 'a | P: x;x=1;c=red;mandatory:=c'], 'r', 'a r'],
    [
      'by typed attributes',
      ['r | Q: d;filter:="(w>=1000)"', 'a | P: d;w:Long=1200', 'b | P: d;w:Long=900'],
      'r',
      'a r',
    ],
  ]));

const UNITS = ['u | E: u;version=1', 'u@2 | E: u;version=2'];
const SCALES = ['s | E: s;version=1;uses:=u | I: u;version="[1,2)"', 's@2 | E: s;version=2;uses:=u | I: u;version=2'];
const PAPER = [...UNITS, 'press | E: press;uses:=u | I: u;version=2', 'book | R: stock | I: press'];

describe('uses constraints', () =>
  table([
    ['lead back to an older provider', [...UNITS, ...SCALES, 'r | I: s,u;version="[1,2)"'], 'r', 'r s u'],
    ['are transitive', [...UNITS, ...SCALES, 'k | E: k;uses:=s | I: s;version="[1,2)"', 'r | I: k,u'], 'r', 'k r s u'],
    ['can be unsolvable', [...UNITS, ...SCALES, 'r | I: s;version=2,u;version="[1,2)"'], 'r', 'uses-conflict'],
    [
      'change the chain before the import',
      [
        ...UNITS,
        'a | E: k;version=2;uses:=u | I: u;version="[1,2)"',
        'b | E: k;version=1;uses:=u | I: u;version=2',
        'r | I: k,u',
      ],
      'r',
      'b r u@2',
    ],
    [
      'allow two copies where no one sees both',
      [...UNITS, ...SCALES, 'a | I: s;version="[1,2)"', 'b | I: s;version=2'],
      'a b',
      'a b s s@2 u u@2',
    ],
    [
      'hold for generic capabilities',
      [...UNITS, 'a | P: x;x=1;uses:=u | I: u;version="[1,2)"', `r | ${X} | I: u;version=2`],
      'r',
      'uses-conflict',
    ],
    [
      'make a bundle give up its export',
      [...UNITS, 't | E: t;uses:=u,u;version=1 | I: u', 'r | I: t,u;version=2'],
      'r',
      'r t u@2',
    ],
    [
      'cannot where it does not import it',
      [...UNITS, 't | E: t;uses:=u,u;version=1', 'r | I: t,u;version=2'],
      'r',
      'uses-conflict',
    ],
    [
      'see what is re-exported',
      [...PAPER, 'stock | R: u;bundle-version="[1,2)";visibility:=reexport'],
      'book',
      'uses-conflict',
    ],
    [
      'do not see what is required privately',
      [...PAPER, 'stock | R: u;bundle-version="[1,2)"'],
      'book',
      'book press stock u u@2',
    ],
    ['accept a part of a split package', ['a | E: p', 'b | E: p,k;uses:=p', 'r | R: a,b'], 'r', 'a b r'],
    [
      'leave an optional import open',
      [...UNITS, SCALES[0], 'r | I: s,u;version=2;resolution:=optional'],
      'bnd.identity;id=r,bnd.identity;id=u;version=2',
      'r s u u@2',
    ],
    [
      'wire an optional import as a last resort',
      [UNITS[1], 't | E: t;uses:=u,u | I: u;version=2;resolution:=optional', 'r | I: t,u;version=2'],
      'r',
      'r t u@2',
    ],
    [
      'attach a fragment as a last resort',
      [UNITS[1], 't | E: t;uses:=u,u', 'f | H: t | I: u', 'r | I: t,u;version=2'],
      'r',
      'f r t u@2',
    ],
    [
      'a substituted export is gone',
      [UNITS[1], 't | E: u;version=1 | I: u;version=2', 'r | I: u;version="[1,2)"'],
      'r',
      'export-substituted',
    ],
  ]));

const SINGLETONS = ['s;singleton:=true', 's;singleton:=true@2', 'old | R: s;bundle-version="[1,2)"'];
const HOSTS = ['h', 'h@2', 'h@3 | I: gone', 'f | H: h | E: p', 'r | I: p'];

describe('singletons and fragments', () =>
  table([
    ['one version of a singleton serves all', [...SINGLETONS, 'any | R: s'], 'any old', 'any old s'],
    ['or none does', [...SINGLETONS, 'new | R: s;bundle-version=2'], 'new old', 'singleton-conflict'],
    ['a host brings no fragment', HOSTS, 'h', 'h@2'],
    ['a fragment of the run takes the highest host', HOSTS, 'f', 'f h@2'],
    ['any other the lowest, as in bnd', HOSTS, 'r', 'f h r'],
    ['or the one that is there', HOSTS, 'r h', 'f h@2 r'],
    ['a host may need its fragment', ['h | I: p', 'f | H: h | E: p'], 'h', 'f h'],
    ['fragment-attachment:=never', ['h;fragment-attachment:=never', 'f | H: h'], 'f', 'missing-requirement'],
    [
      'effective and uses mean nothing for hosts',
      [...UNITS, 'h;effective:=active;uses:=u | I: u;version=2', 'f | H: h;effective:=active'],
      'f',
      'f h u@2',
    ],
    ['a framework extension', ['f | H: system.bundle;extension:=framework | E: p', 'r | I: p'], 'r', 'f r'],
    [
      'a fragment imports from where its host does',
      [...UNITS, 'h | I: u', 'f | H: h | I: u;version="[1,2)"'],
      'f',
      'f h u',
    ],
    [
      'a fragment joins every host that is there',
      [
        ...UNITS,
        'h | I: u;version="[1,2)"',
        'h@2 | I: u;version=2',
        'f | H: h | I: u;version=2',
        'r | R: h;bundle-version="[1,2)"',
      ],
      'f r',
      'uses-conflict',
    ],
    [
      'a host takes one version of a fragment',
      ['h', 'f | H: h | E: p', 'f@2 | H: h | E: q', 'r | I: p,q'],
      'r',
      'fragment-conflict',
    ],
  ]));

const JAVA = (version: string) => `Q: osgi.ee;filter:="(&(osgi.ee=JavaSE)(version=${version}))"`;
const ACTIVE = [`r | ${X};effective:=active`, 'a | P: x;x=1;effective:=active'];
const TWO = ['r | I: p', 'a | E: p;version=1', 'b | E: p;version=2'];
const WINDOWS = { '-runproperties': 'osgi.os=win32, osgi.arch=x86_64' };
const LINUX = { '-runproperties': 'org.osgi.framework.os.name=Linux, org.osgi.framework.processor=amd64' };
const NATIVE = 'r | Bundle-NativeCode: a.so;osname=linux;processor=x86-64;osversion="[0,999)"';

describe('instructions', () =>
  table([
    [
      '-runee picks the build for its Java',
      [`a | ${JAVA('1.8')}`, `a@2 | ${JAVA('17')}`],
      'a',
      'a',
      { '-runee': 'JavaSE-11' },
    ],
    ['-runee brings its packages', ['r | I: javax.xml.bind,java.util'], 'r', 'r', { '-runee': 'JavaSE-1.8' }],
    ['-runee must be Java SE', ['r'], 'r', 'run-ee', { '-runee': 'JavaSE17' }],
    ['Bundle-RequiredExecutionEnvironment', ['r | Bundle-RequiredExecutionEnvironment: JavaSE-21'], 'r', 'wrong-java'],
    ['the system bundle has both its names', ['r | R: system.bundle,fw;bundle-version=7'], 'r', 'r'],
    ['-runsystempackages', ['r | I: p;version=3'], 'r', 'r', { '-runsystempackages.board': 'p;version=3.1' }],
    ['-runprovidedcapabilities', [`r | ${X}`], 'r', 'r', { '-runprovidedcapabilities': 'x;x=1' }],
    [
      '-runblacklist excludes whole bundles',
      TWO,
      'r',
      'a r',
      { '-runblacklist': "osgi.wiring.package;filter:='(version>=2)'" },
    ],
    ['-resolve.reject', TWO, 'r', 'a r', { '-resolve.reject': "@osgi.identity;filter:='(osgi.identity=b)'" }],
    ['-resolve.preferences', TWO, 'r', 'a r', { '-resolve.preferences': 'a' }],
    [
      '-augment',
      ['r', 'a', 'a@2'],
      'r',
      'a r',
      { '-augment': `r;requirement:='${X.slice(3)}', a;version=@1;capability:='x;x=1'` },
    ],
    ['active requirements do not count', ACTIVE, 'r', 'r'],
    ['unless -resolve.effective says so', ACTIVE, 'r', 'a r', { '-resolve.effective': 'active' }],
    ['and does not skip them', ACTIVE, 'r', 'r', { '-resolve.effective': 'active;skip:="x,y"' }],
    [
      'an active capability serves no framework',
      [`r | ${X}`, ACTIVE[1]],
      'r',
      'missing-requirement',
      { '-resolve.effective': 'active' },
    ],
    ['bnd.identity needs its id', ['a'], 'bnd.identity;version=1', 'run-requirement'],
    ['a bad filter in a bundle', ['r | Q: x;filter:="(x=1"'], 'r', 'filter-syntax'],
    ['native code for the platform', [NATIVE], 'r', 'r', LINUX],
    ['native code for another', [NATIVE], 'r', 'wrong-platform', WINDOWS],
    ['optional native code', [`${NATIVE},*`], 'r', 'r', WINDOWS],
    [
      'a platform filter picks the variant',
      [
        'r | I: p',
        'a | E: p | Eclipse-PlatformFilter: (osgi.ws=win32)',
        'b | E: p | Eclipse-PlatformFilter: (osgi.ws=gtk)',
      ],
      'r',
      'a r',
      WINDOWS,
    ],
    [
      'an optional bundle for another platform is dropped',
      ['r | R: w;resolution:=optional', 'w | Eclipse-PlatformFilter: (osgi.os=win32)'],
      'r',
      'r',
      LINUX,
    ],
    [
      'so is a requirement that p2 keeps for another',
      [`r | ${X};x-platform-filter:="(osgi.os=win32)"`],
      'r',
      'r',
      LINUX,
    ],
  ]));

test('a chain of thousands needs no deep stack', async () => {
  const chain = Array.from({ length: 5000 }, (_, at) => `b${at} | E: p${at};uses:=p${at + 1} | I: p${at + 1}`);
  const { result, diagnostics } = await outcomeOf(chain, 'b0');
  expect(result).toBe('missing-requirement');
  expect(diagnostics[0].details).toHaveLength(21);
});

test('independent conflicts are solved one by one, and not in all their combinations', () => {
  const corners = Array.from({ length: 100 }, (_, at) =>
    [...UNITS, ...SCALES, 'r | I: s,u;version="[1,2)"'].map((sketch) => sketch.replace(/\b[rsu]\b/g, `$&${at}`)),
  );
  const { problem } = pose(corners.flat(), corners.map((_, at) => `r${at}`).join(' '));
  expect(solve({ ...problem, maxSteps: 2_000_000 })).toMatchObject({ kind: 'solved', resources: { length: 300 } });
});

test('a large application agrees on the older versions that a few bundles insist on', () => {
  const count = 60;
  const library = (at: number, version: number) => {
    const steps = [1, 2, 3, 4, 5, 6].map((step) => at + 1 + (((at + 7) * 7919 * step) % (count - at)));
    const others = [...new Set([at + 1, ...steps])].filter((other) => other < count);
    const imports = others.map((other, index) => `p${other}${at % 10 === 5 && index === 1 ? ';version="[1,3)"' : ''}`);
    const uses = others.length > 0 ? `;uses:="${others.slice(0, 3).map((other) => `p${other}`)}" | I: ${imports}` : '';
    return `b${at}@${version} | E: p${at};version=${version}${uses}`;
  };
  const libraries = Array.from({ length: count * 4 }, (_, index) => library(index >> 2, 1 + (index % 4)));
  const twice = [...UNITS, 'old | I: u;version="[1,2)"', 'new | I: u;version=2'];
  const { problem } = pose([...libraries, ...twice], 'b0 old new');
  expect(solve({ ...problem, maxSteps: 4_000_000 }).kind).toBe('solved');
});
