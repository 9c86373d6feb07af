import { solve } from '../solver/solve';
import { outcomeOf, pose } from '../test-support/sketch';
import { explainFailure } from './failure';

async function explanation(...args: Parameters<typeof outcomeOf>) {
  const { diagnostics } = await outcomeOf(...args);
  return diagnostics.flatMap(({ message, details = [], help }) => [message, ...details, help]);
}

test('a missing requirement has its chain and its near misses', async () => {
  const bundles = [
    'till | I: tax',
    'tax | E: tax | I: money;version="[2.0,3)"',
    'money@1.4 | E: money;version=1.4',
    'vault | E: money;version=2.1;grade=gold;mandatory:=grade',
    'banned | E: money;version=2.2',
  ];
  expect(await explanation(bundles, 'till', { '-runblacklist': 'bnd.identity;id=banned' })).toEqual([
    'nothing provides package money [2.0.0,3.0.0), which tax 1.0.0 needs',
    'app.bndrun requires bundle till → till 1.0.0',
    '└ till 1.0.0 imports package tax → tax 1.0.0',
    '  └ tax 1.0.0 imports package money [2.0.0,3.0.0)',
    'found 2.2.0 in banned 1.0.0, but -runblacklist excludes it',
    'found 2.1.0 in vault 1.0.0, but it is only for those who ask for grade=gold',
    'found 1.4.0 in money 1.4.0, but [2.0.0,3.0.0) is needed',
    'take it out of -runblacklist, or add another provider to a repository',
  ]);
});

test.each([
  [
    ['r | Q: d;filter:="(width>=4000)"', 'a | P: d;width:Long=900'],
    'found one in a 1.0.0, but it has width=900, and (width>=4000) is needed',
  ],
  [['r | H: h', 'h;fragment-attachment:=never'], 'found h 1.0.0, but it has fragment-attachment:=never'],
  [['r | I: javax.xml.bind'], 'it was part of Java up to JavaSE-1.8: add a bundle that exports it'],
  [['r | I: java.lang.foreign'], 'it is part of Java from JavaSE-19 on: raise -runee'],
  [['r | R: com.acme.crat', 'com.acme.cart'], expect.stringContaining('did you mean com.acme.cart?')],
  [
    ['r | Bundle-RequiredExecutionEnvironment: JavaSE-21 | I: gone'],
    'r 1.0.0 needs JavaSE-21, but the run is for JavaSE-17',
  ],
])('%j', async (bundles, line) => expect(await explanation(bundles, 'r')).toContainEqual(line));

test('one run names every gap', async () => {
  const { diagnostics } = await outcomeOf(['r | I: one,k', 'k | E: k | I: two', 's | I: three'], 'r s');
  expect(diagnostics.map(({ message }) => message.split(/[ ,]/)[3]).sort()).toEqual(['one', 'three', 'two']);
});

test('a uses conflict has both chains, and what would fix it', async () => {
  const bundles = [
    'brewer | I: kitchen,unit;version="[1,2)"',
    'kitchen | E: kitchen;uses:=scale | I: scale',
    'scale | E: scale;uses:=unit,unit;version=2',
    'metric | E: unit;version=1',
  ];
  expect(await explanation(bundles, 'brewer')).toEqual([
    'brewer 1.0.0 would see two copies of the package unit',
    'app.bndrun requires bundle brewer → brewer 1.0.0',
    'unit 1.0.0 from metric 1.0.0:',
    '  brewer 1.0.0 imports package unit [1.0.0,2.0.0) → metric 1.0.0',
    'unit 2.0.0 from scale 1.0.0:',
    '  brewer 1.0.0 imports package kitchen → kitchen 1.0.0, where it uses scale',
    '  └ kitchen 1.0.0 imports package scale → scale 1.0.0, where it uses unit',
    '    └ scale 1.0.0 exports its own unit',
    'use a build of brewer whose import of unit accepts 2.0.0, not only [1.0.0,2.0.0); or add unit to the Import-Package of scale, so that it can give up its own copy',
  ]);
});

test('a singleton conflict shows who needs each version', async () => {
  const bundles = [
    's;singleton:=true',
    's;singleton:=true@2',
    'a | R: s;bundle-version="[1,2)"',
    'b | R: s;bundle-version=2',
  ];
  expect(await explanation(bundles, 'a b')).toEqual(
    expect.arrayContaining([
      's is a singleton, but both 1.0.0 and 2.0.0 are needed',
      '  └ a 1.0.0 requires bundle s [1.0.0,2.0.0) → s 1.0.0',
      '  └ b 1.0.0 requires bundle s 2.0.0 or later → s 2.0.0',
    ]),
  );
});

test('a bundle for another platform is not called missing, whatever else it lacks', async () => {
  const bundles = ['r | R: swt', 'swt | I: win.only | Eclipse-PlatformFilter: (&(osgi.os=win32)(osgi.arch=x86_64))'];
  const lines = await explanation(bundles, 'r', { '-runproperties': 'osgi.os=linux, osgi.arch=aarch64' });
  expect(lines.slice(0, -1)).toEqual([
    'swt 1.0.0 exists, but cannot be installed here: it is for another platform',
    'app.bndrun requires bundle r → r 1.0.0',
    '└ r 1.0.0 requires bundle swt → swt 1.0.0',
    'its filter: (&(osgi.os=win32)(osgi.arch=x86_64))',
    'our values: osgi.os=linux, osgi.arch=aarch64',
  ]);
});

describe('more bundles than singletons to go round', () => {
  const seated = (holes: number) => {
    const pigeons = Array.from({ length: holes + 1 }, (_, pigeon) => pigeon);
    const seats = pigeons
      .slice(1)
      .flatMap((hole) => pigeons.map((it) => `h${hole};singleton:=true@${it + 1} | E: p${it}`));
    const posed = pose([`r | I: ${pigeons.map((it) => `p${it}`)}`, ...seats], 'r');
    const problem = { ...posed.problem, maxSteps: 200_000 };
    const outcome = solve(problem);
    if (outcome.kind === 'solved') throw new Error('They cannot all be seated');
    return explainFailure({ ...posed, problem }, outcome);
  };

  test('a few are proved impossible, with the first ten reasons', async () => {
    expect((await seated(4)).map(({ code }) => code)).toEqual([...Array(10).fill('singleton-conflict'), 'more-causes']);
  });

  test('many stop the search at its limit', async () => {
    expect(await seated(12)).toMatchObject([
      { code: 'search-limit', message: expect.stringContaining('limit of 200,000 steps') },
    ]);
  });
});

test('what many bundles lack is one error, and leaves room for the other gaps', async () => {
  const needy = Array.from({ length: 12 }, (_, index) => `b${index} | I: money`);
  const names = [...needy.map((it) => it.split(' ')[0]), 'last'];
  const { diagnostics } = await outcomeOf([`r | R: ${names.join(',')}`, ...needy, 'last | I: tax'], 'r');
  expect(diagnostics.map(({ message }) => message.split(',')[0])).toEqual([
    'nothing provides package money',
    'nothing provides package tax',
  ]);
  expect(diagnostics[0].details).toEqual(expect.arrayContaining(['b1 1.0.0 needs it too', 'so do 1 more']));
});
