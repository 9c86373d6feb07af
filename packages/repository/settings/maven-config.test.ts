import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder, writeFiles } from '../../../test-support';
import {
  artifact,
  closeServers,
  failure,
  machine,
  repositoryServer,
  SAVED_TEXT_FORMS,
  settingsXml,
  wanted,
} from '../test-support';
import { readMavenConfig } from './maven-config';

afterEach(closeServers);

const profileWith = (url: string) => ({
  profiles: {
    profile: { id: 'p', activation: { activeByDefault: true }, repositories: { repository: { id: 'team', url } } },
  },
});

test.each([
  ['Maven 3.9', '# ours\n--settings\nmy ci/settings.xml\n-Dname=a b\n--activate-profiles=x,!y\n-T\n1C\n-o\n'],
  ['Maven 3.8', '-s "my ci/settings.xml" -D name="a b" -Px -P !y -T 1C --offline\n'],
  ['joined words', '-s${session.rootDirectory}/my ci/settings.xml\n--define=name=a b\n-P+x,-y\n-o'],
])('maven.config is read in the form of %s, from a folder below', (_, text) => {
  const root = tempFolder({ '.mvn/maven.config': text });
  const { settings, properties, profiles, offline } = readMavenConfig(join(root, 'a/b'), {});
  expect([settings, properties.get('name'), offline]).toEqual([join(root, 'my ci/settings.xml'), 'a b', true]);
  expect(Object.fromEntries(profiles)).toEqual({ x: true, y: false });
});

test.each(Object.entries(SAVED_TEXT_FORMS))('maven.config may be saved as %s', (_, save) => {
  const root = tempFolder({ '.mvn/maven.config': save('-s\ns.xml\n-Dname=caf\u00e9\n') });
  const { settings, properties } = readMavenConfig(root, {});
  expect([settings, properties.get('name')]).toEqual([join(root, 's.xml'), 'caf\u00e9']);
});

test('MAVEN_OPTS moves the local repository, and a missing settings file is named', async () => {
  const { open, home } = machine({ 'ci/g/a/1/a-1.jar': 'content' });
  const [{ file }] = await open({ env: { MAVEN_OPTS: '-Xmx1g -Dmaven.repo.local=ci -ea' } }).fetch(wanted('g:a:1'));
  expect(file).toBe(join(home, 'ci/g/a/1/a-1.jar'));
  writeFiles(home, { '.mvn/maven.config': '-s gone.xml' });
  expect(await failure(open().fetch(wanted('g:a:1')))).toMatchObject({
    code: 'settings-missing',
    file: join(home, '.mvn/maven.config'),
  });
});

test("what a profile's repository lacks is asked of mvnw, even one that may not be executed", async () => {
  const server = await repositoryServer({ files: artifact('a:1') });
  const { open, home } = machine({
    '.m2/settings.xml': settingsXml(profileWith(server.url)),
    '.mvn/maven.config': '',
    mvnw: 'echo "$MAVEN_BASEDIR" >> calls; mkdir -p .m2/repository/g/b/1; echo content > .m2/repository/g/b/1/b-1.jar',
  });
  const files = await open({ env: { PATH: process.env.PATH } }).fetch(wanted('g:a:1', 'g:b:1'));
  expect(files[1].file).toBe(join(home, '.m2/repository/g/b/1/b-1.jar'));
  expect(readFileSync(join(home, 'calls'), 'utf8')).toBe(`${home}\n`);
});

test("a profile's repository that is down is passed over with a warning, and a declared one is not", async () => {
  const down = await repositoryServer({ intercept: (_, response) => Boolean(response.writeHead(501).end()) });
  const central = await repositoryServer({ files: artifact('a:1') });
  const mirrors = [{ id: 'm', mirrorOf: 'central', url: central.url }];
  const { open, reported } = machine({ '.m2/settings.xml': settingsXml({ mirrors, ...profileWith(down.url) }) });
  expect((await failure(open({ repositories: [down.url] }).fetch(wanted('g:a:1')))).code).toBe('http-status');
  expect(await open().fetch(wanted('g:a:1'))).toHaveLength(1);
  expect(reported).toMatchObject([{ message: 'the repository team was passed over: it answered 501' }]);
});

test.each([
  ['an unset variable', { username: 'anna', password: '${TOKEN}' }, {}],
  ['an empty variable', { username: 'anna', password: '${env.TOKEN}' }, { TOKEN: '' }],
  [
    'an unset header',
    { configuration: { httpHeaders: { property: { name: 'Authorization', value: 'Bearer ${TOKEN}' } } } },
    {},
  ],
  ['an inline password that came to nothing', undefined, {}],
])('%s is never sent', async (_, login, env) => {
  const server = await repositoryServer();
  const { open, reported } = machine({ '.m2/settings.xml': settingsXml({ servers: [{ id: server.url, ...login }] }) });
  const connectionSettings = login ? undefined : `server;id="${server.url}";username=anna;password=""`;
  await open({ env, connectionSettings }).client.get(`${server.url}/f`);
  expect(server.requests[0].headers.authorization).toBeUndefined();
  expect(reported).toMatchObject([{ code: 'settings-variable-unset' }]);
});
