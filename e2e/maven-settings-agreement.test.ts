import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { collect } from '@nx-bnd/diagnostics';
import {
  basic,
  closeServers,
  machine,
  pomXml,
  repositoryServer,
  settingsXml,
  wanted,
  xml,
} from '../packages/repository/test-support';
import { run, writeFiles, type Files } from '../test-support';

afterEach(closeServers);

const VERSIONS = ['1', '1', '1', '1', '1', '1', '1-SNAPSHOT', '1-SNAPSHOT', '1-SNAPSHOT', '1-SNAPSHOT'];
const REPOSITORIES = ['central', 'r1', 'r2', 'r3'];
const MIRRORS = ['m1', 'm2'];

const exactly = <T>(length: number, item: fc.Arbitrary<T>) => fc.array(item, { minLength: length, maxLength: length });
const policy = fc.constantFrom(undefined, undefined, 'true', 'false', '${env.NO}');

const drawing = fc.record({
  servers: exactly(
    REPOSITORIES.length + MIRRORS.length,
    fc.record({
      has: exactly(VERSIONS.length, fc.boolean()),
      manner: fc.constantFrom('open', 'open', 'login', 'login', '403', 'releases only'),
      password: fc.constantFrom('secret', '${TOKEN}', '${env.TOKEN}', '${given}', 'wrong', '${UNSET}'),
    }),
  ),
  profiles: exactly(
    REPOSITORIES.length - 1,
    fc.record({
      // Not drawn: -P! on a listed profile, whose repositories Maven 3.8 then asks all the same.
      activation: fc.constantFrom('listed', 'default', 'property', '-P', 'default but -P!', 'none'),
      releases: policy,
      snapshots: policy,
    }),
  ),
  mirrors: fc.array(
    fc.record({
      mirrorOf: fc.constantFrom('*', 'central', 'r1', 'r2,r3', '*,!r1', '*,!central', 'external:*'),
      mirrorOfLayouts: fc.constantFrom(undefined, undefined, 'default', 'p2', '*', '*,!default'),
      blocked: fc.constantFrom(undefined, undefined, undefined, true),
    }),
    { maxLength: MIRRORS.length },
  ),
});

/** Each POM tells which server it came from. A later server has later builds of the snapshots. */
function contentOf(id: string, position: number, has: boolean[]) {
  const files: Files = {};
  VERSIONS.forEach((version, index) => {
    if (!has[index]) return;
    const [folder, timestamp] = [`g/a${index}/${version}`, `2026010${position + 1}.000000`];
    const built = version.replace('SNAPSHOT', `${timestamp}-1`);
    files[`${folder}/a${index}-${built}.pom`] = pomXml(`a${index}:${version}`, [], { packaging: 'pom', name: id });
    const versioning = { snapshot: { timestamp, buildNumber: 1 }, lastUpdated: timestamp.replace('.', '') };
    if (built !== version) files[`${folder}/maven-metadata.xml`] = xml({ metadata: { versioning } });
  });
  return files;
}

const sourceOf = (pom: string | undefined) =>
  pom && existsSync(pom) ? /<name>(\w+)/.exec(readFileSync(pom, 'utf8'))![1] : 'none';

/** SETTINGS_RUNS and SETTINGS_SEED give a longer comparison. */
const drawings = fc.sample(drawing, {
  numRuns: Number(process.env.SETTINGS_RUNS ?? 5),
  seed: Number(process.env.SETTINGS_SEED ?? 1),
  unbiased: true,
});

test.each([...drawings.entries()])(
  'under random settings %i, each file comes from where mvn takes it',
  async (_, drawn) => {
    const ids = [...REPOSITORIES, ...MIRRORS];
    const urls: Record<string, string> = {};
    for (const [position, { has, manner }] of drawn.servers.entries()) {
      const refusal = (url: string) =>
        manner === '403' ? 403 : manner === 'releases only' && url.includes('SNAPSHOT') && 400;
      const { url } = await repositoryServer({
        files: contentOf(ids[position], position, has),
        authorization: manner === 'login' ? basic('anna', 'secret') : undefined,
        intercept: ({ url }, response) => Boolean(refusal(url!) && response.writeHead(refusal(url!) as number).end()),
      });
      urls[ids[position]] = url;
    }
    const profiles = drawn.profiles.map((it, index) => ({ ...it, id: REPOSITORIES[index + 1] }));
    const idsOf = (pattern: RegExp) =>
      profiles.filter(({ activation }) => pattern.test(activation)).map(({ id }) => id);
    const enabled = (value?: string) => value && { enabled: value };
    const profile = [
      // Central is always given an address on loopback.
      { id: 'base', repositories: { repository: { id: 'central', url: urls.central } } },
      ...profiles.map(({ id, activation, releases, snapshots }) => ({
        id,
        activation: { default: { activeByDefault: true }, property: { property: { name: 'given' } } }[
          activation.split(' ')[0]
        ],
        repositories: { repository: { id, url: urls[id], releases: enabled(releases), snapshots: enabled(snapshots) } },
      })),
    ];
    const switches = [...idsOf(/^-P$/), ...idsOf(/!/).map((id) => `!${id}`)].map((id) => `-P${id}\n`);
    const head = (artifactId: string) => ({
      modelVersion: '4.0.0',
      groupId: 'test',
      artifactId,
      version: '1',
      packaging: 'pom',
    });
    const variables = { TOKEN: 'secret', NO: 'false' };
    const { home, open } = machine(
      {
        '.mvn/maven.config': `--settings\n.mvn/settings.xml\n-Dgiven=secret\n${switches.join('')}`,
        '.mvn/settings.xml': settingsXml({
          servers: drawn.servers.map(({ password }, index) => ({ id: ids[index], username: 'anna', password })),
          mirrors: drawn.mirrors.map((mirror, index) => ({ id: MIRRORS[index], url: urls[MIRRORS[index]], ...mirror })),
          profiles: { profile },
          activeProfiles: { activeProfile: ['base', ...idsOf(/^listed/)] },
        }),
        'global.xml': '<settings/>',
        'pom.xml': xml({ project: { ...head('all'), modules: { module: VERSIONS.map((_, index) => `m${index}`) } } }),
      },
      { env: variables },
    );
    // Maven fetches a parent without any plugin, and goes on to the next module if it cannot.
    VERSIONS.forEach((version, index) => {
      const parent = { groupId: 'g', artifactId: `a${index}`, version, relativePath: '' };
      writeFiles(home, { [`m${index}/pom.xml`]: xml({ project: { ...head(`m${index}`), parent } }) });
    });
    const env = {
      ...process.env,
      ...variables,
      MAVEN_ARGS: '',
      MAVEN_OPTS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC',
    };
    const { stdout } = await run('mvn', ['-B', '-gs', 'global.xml', '-Dmaven.repo.local=theirs', 'validate'], {
      cwd: home,
      env,
    });
    expect(stdout).toContain('Scanning for projects');

    const repositories = open();
    const ours = VERSIONS.map(async (version, index) => {
      const { value } = await collect(() => repositories.fetch(wanted(`g:a${index}:pom:${version}`)));
      return sourceOf(value?.[0].file);
    });
    const theirs = VERSIONS.map((version, index) =>
      sourceOf(join(home, `theirs/g/a${index}/${version}/a${index}-${version}.pom`)),
    );
    expect({ drawn, sources: await Promise.all(ours) }).toEqual({ drawn, sources: theirs });
  },
);
