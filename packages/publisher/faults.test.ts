import { readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { parseXml } from '@nx-bnd/files';
import { cli, CLI, isolatedEnv, run, tempFolder } from '../../test-support';
import { closeServers, repositoryServer } from '../repository/test-support';
import { withLock } from './lock';
import { bundle, contentsOf, expectSoundChecksums, indexed, publishJars, versionsIn } from './test-support';

afterEach(closeServers);

const METADATA = 'a/b/maven-metadata.xml';

interface Kind {
  repository: string;
  /** The versions that a reader finds. It must be able to fetch each. */
  listed(folder: string): string[];
  expectComplete(folder: string): void;
}

const KINDS: Record<string, Kind> = {
  'an indexed folder': {
    repository: './repo',
    listed: (folder) => (indexed(folder, 'index.xml.gz'), indexed(folder).map((it) => it.split(' ')[1])),
    expectComplete: (folder) => expect(indexed(folder, 'index.xml.gz')).toEqual(indexed(folder)),
  },
  'a Maven folder': {
    repository: 'maven+repo',
    listed(folder) {
      const files = contentsOf(folder);
      for (const path of Object.keys(files).filter((it) => /\.(xml|pom)$/.test(it))) parseXml(files[path], path);
      for (const version of versionsIn(files[METADATA])) {
        expect(files[`a/b/${version}/b-${version}.jar`]).toEqual(bundle('a.b', version));
        expect(files[`a/b/${version}/b-${version}.pom`]).toBeDefined();
      }
      return versionsIn(files[METADATA]);
    },
    expectComplete: (folder) => expectSoundChecksums(contentsOf(folder)),
  },
};

const VERSIONS = ['1.0.0', '2.0.0', '3.0.0', '4.0.0', '5.0.0', '6.0.0'];

async function publishSideBySide(repository: string) {
  const root = tempFolder(Object.fromEntries(VERSIONS.map((version) => [`${version}.jar`, bundle('a.b', version)])));
  const runs = VERSIONS.map((version) =>
    cli(root, ['publish', `${version}.jar`, '--repository', repository], { TMPDIR: root }),
  );
  expect(await Promise.all(runs)).toMatchObject(VERSIONS.map(() => ({ status: 0 })));
  return join(root, 'repo');
}

describe.each(Object.entries(KINDS))('%s', (_, { repository, listed, expectComplete }) => {
  test('loses no entry to processes side by side', async () => {
    const folder = await publishSideBySide(repository);
    expect(listed(folder).sort()).toEqual(VERSIONS);
    expectComplete(folder);
  });

  test('lets only one of two rivals have a version', async () => {
    const root = tempFolder();
    const results = await Promise.all(
      ['a', 'b'].map((content) => publishJars(root, bundle('a.b', '1', content), { repository })),
    );
    expect(results.map(({ outcome }) => outcome).sort()).toEqual(['added', 'release-exists']);
  });

  test.each(['kill', 'full'])('survives a %s fault at every write, and the next run finishes', async (fault) => {
    const jar = bundle('a.b', '2.0.0');
    for (let write = 1; ; write++) {
      const root = tempFolder({ 'a.jar': jar });
      const folder = join(root, 'repo');
      await publishJars(root, bundle('a.b', '1.0.0'), { repository });
      const args = [
        '--require',
        join(__dirname, 'test-support/fault.cjs'),
        CLI,
        'publish',
        'a.jar',
        '--repository',
        repository,
      ];
      const { status, stderr } = await run(process.execPath, args, {
        cwd: root,
        env: isolatedEnv({ FAULT: `${fault}:${write}` }),
      });
      if (status === 0) return expect(write).toBeGreaterThan(5);
      expect([status, stderr]).toEqual(fault === 'kill' ? [-1, ''] : [1, expect.stringContaining('the disk is full')]);
      expect(listed(folder)).toContain('1.0.0');
      expect((await publishJars(root, jar, { repository })).diagnostics).toEqual([]);
      expect(listed(folder)).toEqual(['1.0.0', '2.0.0']);
      expectComplete(folder);
    }
  });
});

test('a server that ignores conditions loses no version to processes of one machine', async () => {
  const { url, files } = await repositoryServer();
  await publishSideBySide(url);
  expect(versionsIn(files[METADATA])).toEqual(VERSIONS);
  expectSoundChecksums(files);
});

test("another machine's lock holds until it has been silent for a minute", async () => {
  const ticket = '.nx-bnd-0123456789ab-4194999-00.lock';
  const folder = tempFolder({ [ticket]: '' });
  const events: string[] = [];
  const waiting = withLock(folder, () => events.push('locked'));
  await new Promise((done) => setTimeout(done, 100));
  events.push('silent');
  utimesSync(join(folder, ticket), new Date(0), new Date(0));
  await waiting;
  expect([events, readdirSync(folder)]).toEqual([['silent', 'locked'], []]);
});
