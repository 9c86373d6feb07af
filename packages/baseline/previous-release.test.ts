import { basename, join } from 'node:path';
import { collect } from '@nx-bnd/diagnostics';
import { evaluate, instructionsOf } from '@nx-bnd/instructions';
import { parseVersion } from '@nx-bnd/osgi';
import type { RepositoryDeclaration } from '@nx-bnd/repository';
import { writeFiles } from '../../test-support';
import {
  artifact,
  bundleJar,
  closeServers,
  indexed,
  machine,
  repositoryServer,
  versionsXml,
} from '../repository/test-support';
import { findPreviousRelease, pinPreviousRelease } from './previous-release';
import type { PreviousOptions } from './types';

afterAll(closeServers);

const RELEASES = ['1.0.0', '1.2.0.b', '1.2.0.a', '1.3.0.SNAPSHOT', '2.0.0'];
const FOLDERS = [
  { name: 'Releases', url: 'releases' },
  { name: 'Staging', url: 'staging' },
];

async function previous(
  version: string,
  instructions = {},
  options: PreviousOptions = {},
  repositories: RepositoryDeclaration[] = FOLDERS,
  name = 'b.cart',
) {
  const { home, open } = machine({
    ...Object.fromEntries(RELEASES.map((it) => [`releases/${it}.jar`, bundleJar('b.cart', it)])),
    'staging/staged.jar': bundleJar('b.cart', '1.4.0'),
    'damaged/cart.jar': 'PK',
  });
  writeFiles(home, { 'new.jar': bundleJar(name, version) });
  const { value, diagnostics } = await collect((report) => {
    const settings = evaluate(instructionsOf(instructions, { base: home }), {}, report);
    return findPreviousRelease(
      { jar: join(home, 'new.jar'), settings, options, repositories: async () => open({ repositories }) },
      report,
    );
  });
  return value ? basename(value) : diagnostics.map(({ severity, code }) => `${severity} ${code}`).join();
}

test.each<[string, object, PreviousOptions, string]>([
  ['1.2.0', {}, {}, '1.2.0.b.jar'],
  ['1.3.5', {}, {}, '1.2.0.b.jar'],
  ['1.5.0', {}, {}, 'staged.jar'],
  ['2.0.0.SNAPSHOT', {}, {}, '2.0.0.jar'],
  ['0.5.0', {}, {}, 'warning version-behind'],
  ['1.5.0', { '-baselinerepo': 'Releases', '-releaserepo': 'Staging' }, {}, '1.2.0.b.jar'],
  ['1.5.0', { '-releaserepo': 'Releases' }, {}, '1.2.0.b.jar'],
  ['1.5.0', { '-baselinerepo': 'Releases' }, { baselineRepository: 'Staging' }, 'staged.jar'],
  ['1.5.0', { '-baselinerepo': 'Relaeses' }, {}, 'error baseline-repository'],
  ['1.5.0', { '-baseline': 'b.*;version=1.1' }, {}, '1.2.0.a.jar'],
  ['1.5.0', { '-baseline': '*;file=releases/1.0.0.jar' }, {}, '1.0.0.jar'],
  ['1.5.0', { '-baseline': '*;file=absent.jar' }, {}, 'error baseline-not-found'],
  ['1.5.0', { '-baseline': '!b.cart, *' }, {}, 'info baseline-skipped'],
  ['1.5.0', { '-baseline': 'none' }, {}, 'info baseline-skipped'],
  ['1.5.0', {}, { previousVersion: '1.0' }, '1.0.0.jar'],
  ['1.5.0', {}, { previousVersion: '1.1' }, 'error baseline-not-found'],
  ['1.5.0', {}, { previousVersion: 'last' }, 'error baseline-option'],
  ['1.5.0', {}, { previousFile: __filename }, basename(__filename)],
])('%s with %j and %j is compared with %s', async (version, instructions, options, expected) => {
  expect(await previous(version, instructions, options)).toBe(expected);
});

test('a bundle that was never released passes with a note', async () => {
  expect(await previous('1.0.0', {}, {}, FOLDERS, 'b.new')).toBe('info never-released');
  expect(await previous('1.0.0', {}, {}, [])).toBe('info never-released');
});

test.each(['../absent', 'damaged', 'absent/index.xml'])('the repository %s is an error, never a pass', async (url) => {
  expect(await previous('1.0.0', {}, {}, [url])).toMatch(/^error /);
});

test('a Maven repository is asked for the coordinates that the bundle is published under', async () => {
  const files = {
    ...artifact('cart:1.0'),
    ...artifact('cart:1.1'),
    ...versionsXml('cart', '1.0', '1.1', '1.2-SNAPSHOT', '2.0'),
  };
  const { url } = await repositoryServer({ files });
  expect(await previous('1.5.0', { '-pom': 'groupid=g, artifactid=cart' }, {}, [url])).toBe('cart-1.1.jar');
  expect(await previous('1.5.0', {}, {}, [url], 'g.cart')).toBe('cart-1.1.jar');
  expect(await previous('1.5.0', {}, { artifact: 'g:cart', previousVersion: '1.0' }, [url])).toBe('cart-1.0.jar');
  const guarded = await repositoryServer({ files, authorization: 'Basic none' });
  expect(await previous('1.5.0', {}, { artifact: 'g:cart' }, [guarded.url])).toMatch(/^error /);
});

test("a release comes after its candidates, in Maven's order", async () => {
  const versions = ['1.0.0-RC1', '1.0.0-beta2', '1.0.0', '1.1.0-RC9', '1.1.0-RC10'];
  const files = Object.assign(versionsXml('cart', ...versions), ...versions.map((it) => artifact(`cart:${it}`)));
  const { url } = await repositoryServer({ files });
  expect(await previous('1.0.1', {}, {}, [url], 'g.cart')).toBe('cart-1.0.0.jar');
  expect(await previous('1.1.0', {}, {}, [url], 'g.cart')).toBe('cart-1.1.0-RC10.jar');
  expect(await previous('1.1.0', {}, { previousVersion: '1.0' }, [url], 'g.cart')).toBe('cart-1.0.0.jar');
});

describe.each([
  [
    'a Maven repository',
    '',
    () => ({ ...artifact('cart:1.0.0'), ...artifact('cart:1.1.0') }),
    (...all) => versionsXml('cart', ...all),
    'cart',
  ],
  ['an index', '/index.xml', () => ({}), (...all) => indexed(...all.map((it) => `g.cart ${it}`)), 'g.cart'],
])('the lock file, with %s', (_, suffix, files, listing, stem) => {
  async function setUp() {
    const server = await repositoryServer({ files: { ...files(), ...listing('1.0.0') } });
    const { home, open } = machine(
      { 'new.jar': bundleJar('g.cart', '1.5.0') },
      { repositories: [server.url + suffix] },
    );
    const searchIn = (mode, offline = false) => {
      const opened = open({ lock: { file: join(home, 'nx-bnd.lock'), mode }, offline });
      const settings = evaluate(instructionsOf({}, { base: home }), {}, () => {});
      return { opened, jar: join(home, 'new.jar'), settings, options: {}, repositories: async () => opened };
    };
    const lock = async (offline = false) => {
      const search = searchIn('use', offline);
      await pinPreviousRelease({ name: 'g.cart', version: parseVersion('1.5.0')! }, search, () => {});
      search.opened.saveLock();
    };
    const found = async (mode) => {
      const { value, diagnostics } = await collect((report) => findPreviousRelease(searchIn(mode), report));
      return [value && basename(value), ...diagnostics.map(({ severity, code }) => `${severity} ${code}`)].join();
    };
    return { server, lock, found, release: () => Object.assign(server.files, listing('1.0.0', '1.1.0')) };
  }

  test('pins the previous release for frozen runs alone, until it is written again', async () => {
    const { server, lock, found, release } = await setUp();
    await lock();
    release();
    await lock(true);
    server.requests.length = 0;
    expect(await found('frozen')).toBe(`${stem}-1.0.0.jar`);
    expect(server.requests).toEqual([]);
    expect(await found('use')).toBe(`${stem}-1.1.0.jar`);
    await lock();
    expect(await found('frozen')).toBe(`${stem}-1.1.0.jar`);
  });

  test('may lack the entry: the latest release is then taken, with a warning', async () => {
    expect(await (await setUp()).found('frozen')).toBe(`${stem}-1.0.0.jar,warning baseline-not-pinned`);
  });
});
