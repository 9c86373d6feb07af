import { join } from 'node:path';
import { fuzz } from '../../../test-support/fuzz';
import { tempFolder, writeFiles } from '../../../test-support';
import {
  artifact,
  basic,
  closeServers,
  failure,
  machine,
  repositoryServer,
  SAVED_FORMS,
  settingsXml,
  wanted,
  xml,
} from '../test-support';
import { loadSettings } from './load-settings';
import { loginOf } from './login';
import { chooseMirror, chooseServer, remotesOfSettings } from './match';
import { chooseProxy } from './proxies';

afterEach(closeServers);

function load(files, connectionSettings?: string, env = {}) {
  const home = typeof files === 'string' ? files : tempFolder(files);
  const place = { file: join(home, 'build.bnd'), line: 2 };
  const options = {
    base: home,
    connectionSettings,
    connectionSettingsPlace: place,
    env: { HOME: home, USERPROFILE: home, ...env },
  };
  return loadSettings(options, () => undefined);
}
const settingsOf = (content, env = {}) => load({ '.m2/settings.xml': settingsXml(content) }, undefined, env);

describe('which settings are read', () => {
  const server = (id) => settingsXml({ servers: [{ id }] });
  const both = {
    '.bnd/connection-settings.xml': server('bnd'),
    '.m2/settings.xml': server('maven'),
    'my dir/own.xml': server('own'),
  };

  test.each([
    [undefined, ['bnd']],
    ['true', ['bnd']],
    ['false', []],
    ['maven, bnd', ['maven', 'bnd']],
    ['-absent.xml, ~/my dir/own.xml', ['own']],
    ['my dir\\own.xml, server;id=inline;password="a,b", -maven', ['own', 'inline', 'maven']],
  ])('%s', (value, ids) => expect(load(both, value).servers.map(({ id }) => id)).toEqual(ids));

  test("Maven's where bnd's are missing, and none is fine", () => {
    expect(load({ '.m2/settings.xml': server('maven') }).servers).toMatchObject([{ id: 'maven' }]);
    expect(load({}, 'maven, bnd').files).toEqual([]);
  });

  test.each([
    ['absent.xml', 'settings-missing', 'optional'],
    ['server;id=x;pasword=y', 'settings-invalid', 'did you mean password?'],
    ['server;id=x;password=first,second-half', 'settings-missing', 'quotes'],
    ['proxy;host=p;port=eighty', 'settings-invalid', 'correct'],
    ['proxy;host=p:8080', 'settings-invalid', 'correct'],
    ['proxy;host=p;protocol=gopher', 'settings-invalid', 'correct'],
  ])('%s is refused at its line', async (value, code, help) => {
    const fault = await failure(() => load({}, value));
    expect(fault).toMatchObject({ code, line: 2, help: expect.stringContaining(help) });
    expect(fault.message).not.toContain('second-half');
  });
});

describe('settings as people save them', () => {
  const CLEAN = settingsXml({
    servers: [{ id: 'café', username: 'zoë', password: 'x&amp;y' }],
    proxies: [{ host: 'proxy', port: 3128 }],
    mirrors: [{ id: 'm', mirrorOf: '*', url: 'https://repo.example.com/m' }],
  });
  const meaning = (content) =>
    JSON.stringify(load({ s: content }, 's'), (key, value) =>
      /^(place|files|home|env|localRepository)$/.test(key) ? undefined : value,
    );

  test.each(Object.entries(SAVED_FORMS))('%s', (_, save) => expect(meaning(save(CLEAN))).toBe(meaning(CLEAN)));

  test('entities are not expanded', async () => {
    const text = (entity) => `<!DOCTYPE settings [<!ENTITY e ${entity}>]>${settingsXml({ servers: [{ id: '&e;' }] })}`;
    expect(load({ s: text('"inner"') }, 's').servers[0].id).toBe('&e;');
    expect((await failure(() => load({ s: text('SYSTEM "secret.txt"'), 'secret.txt': 'x' }, 's'))).code).toBe(
      'xml-syntax',
    );
  });

  test('mutations give settings or a diagnostic', async () => {
    const home = tempFolder();
    const outcomes = await fuzz([CLEAN.replaceAll('\n', '')], (s) => {
      const settings = load(writeFiles(home, { s }), 's');
      const url = new URL('https://repo.example.com/x');
      return [chooseServer(settings, url), chooseProxy(settings, url), remotesOfSettings(settings)];
    });
    expect(outcomes.results).toBeGreaterThan(0);
  });
});

test.each([
  ['https://repo.example.com', 'https://repo.example.com/maven/x', true],
  ['https://REPO.example.com:443/', 'https://repo.example.com/x', true],
  ['https://*.example.com', 'https://a.b.example.com/x', true],
  ['https://*.example.com', 'https://example.org/a.example.com', false],
  ['https://*.example.com', 'https://a.example.com:8443/x', false],
  ['https://*.example.com', 'http://a.example.com/x', false],
  ['http://{a,b}:8081', 'http://b:8081/x', true],
  ['https://repo.example.com/team', 'https://repo.example.com/team/x', true],
  ['https://repo.example.com/team', 'https://repo.example.com/team2/x', false],
  ['repo.example.com', 'https://repo.example.com/x', true],
  ['repo.example.com', 'http://repo.example.com/x', false],
  ['http://[::1]:8081', 'http://[::1]:8081/x', true],
  ['releases', 'https://repo.example.com/x', false],
])('the server id %s on %s: %s', (id, url, matches) => {
  expect(chooseServer(settingsOf({ servers: [{ id }] }), new URL(url)).entry !== undefined).toBe(matches);
});

test('the first server that matches wins', () => {
  const settings = settingsOf({ servers: [{ id: 'other' }, { id: 'https://*' }, { id: 'https://a' }] });
  expect(chooseServer(settings, new URL('https://a')).entry?.id).toBe('https://*');
  expect(chooseServer(settings, new URL('https://a'), 'other').entry?.id).toBe('other');
});

describe('proxies', () => {
  const proxies = [
    { id: 'off', active: false, host: 'p' },
    { id: 'plain', host: 'p', nonProxyHosts: 'localhost|*.Corp.example | 10.*, [::1]' },
    { id: 'secure', protocol: 'https', host: 'p', nonProxyHosts: '*.example' },
    { id: 'none', protocol: 'direct', nonProxyHosts: '10.*' },
    { protocol: 'SOCKS', host: 'p' },
  ];

  test.each([
    ['http://repo.example.com', 'plain'],
    ['https://repo.example.com', 'secure'],
    ['https://a.example', 'plain'],
    ['https://a.corp.example', undefined],
    ['http://[::1]', undefined],
    ['http://10.1.1.1', 'default'],
  ])('%s goes through %s', (url, id) => {
    expect(chooseProxy(settingsOf({ proxies }, { HTTPS_PROXY: 'unused' }), new URL(url)).entry?.id).toBe(id);
  });

  test.each([
    [{ HTTPS_PROXY: 'p:3128' }, true],
    [{ https_proxy: 'http://p', HTTPS_PROXY: 'ftp://unused' }, true],
    [{ HTTP_PROXY: 'p:3128' }, false],
    [{ HTTPS_PROXY: 'p', NO_PROXY: '*' }, false],
    [{ HTTPS_PROXY: 'p', no_proxy: 'x, .example.com' }, false],
    [{ HTTPS_PROXY: 'p', NO_PROXY: 'example.com:443' }, false],
    [{ HTTPS_PROXY: 'p', NO_PROXY: 'ample.com,example.com:8443,10.0.0.0/8,' }, true],
  ])('with none active, %j: %s', (env, isUsed) => {
    const { entry } = chooseProxy(
      settingsOf({ proxies: proxies.slice(0, 1) }, env),
      new URL('https://repo.example.com'),
    );
    expect(entry?.host).toBe(isUsed ? 'p' : undefined);
  });
});

describe('mirrors and profiles', () => {
  test.each([
    ['*', 'a', 'http://localhost', true],
    ['*', 'a', 'file:///a', false],
    ['external:*', 'a', 'http://localhost', false],
    ['external:*', 'a', 'https://repo.example.com', true],
    ['external:http:*', 'a', 'https://repo.example.com', false],
    ['external:http:*', 'a', 'http://repo.example.com', true],
    ['b, a', 'a', 'file:///a', true],
    ['*,!a', 'a', 'https://repo.example.com', false],
    ['central', 'Maven Central', 'https://repo.example.com', true],
  ])('mirrorOf %s for %s at %s: %s', (mirrorOf, id, url, applies) => {
    const settings = settingsOf({ mirrors: [{ mirrorOf, url: 'https://mirror.example.com' }] });
    expect(chooseMirror(settings, id, new URL(url)).entry !== undefined).toBe(applies);
  });

  test('a mirror that names the id beats an earlier pattern', () => {
    const mirrors = ['*', 'a'].map((mirrorOf) => ({ id: mirrorOf, mirrorOf, url: 'https://mirror.example.com' }));
    expect(chooseMirror(settingsOf({ mirrors }), 'a').entry?.id).toBe('a');
  });

  test("a mirror takes the requests, with its own login and never the repository's", async () => {
    const original = await repositoryServer();
    const mirror = await repositoryServer({ files: artifact('a:1.0'), authorization: basic('m', 'mirror-1') });
    const servers = [
      { id: 'firm', password: 'not-this' },
      { id: 'near', username: 'm', password: 'mirror-1' },
    ];
    const settings = {
      '.m2/settings.xml': settingsXml({ servers, mirrors: [{ id: 'near', mirrorOf: '*', url: mirror.url }] }),
    };
    for (const repositories of [[{ name: 'firm', url: original.url }], []])
      expect(await machine(settings, { repositories }).open().fetch(wanted('g:a:1.0'))).toHaveLength(1);
    expect([original.requests.length, mirror.requests.length]).toEqual([0, 4]);
  });

  test('a blocked repository is never asked', async () => {
    const server = await repositoryServer();
    const settings = {
      '.m2/settings.xml': settingsXml({ mirrors: [{ id: 'wall', mirrorOf: 'firm', blocked: true }] }),
    };
    const { open } = machine(settings, { repositories: [{ name: 'firm', url: server.url }] });
    expect((await failure(open().fetch(wanted('g:a:1.0')))).code).toBe('repository-blocked');
    expect(server.requests).toEqual([]);
  });

  test('active profiles bring their repositories, the last first', () => {
    const profile = (id, activation?, more = {}) => ({
      id,
      activation,
      properties: { host: 'repo.example.com' },
      repositories: { repository: { id, url: 'https://${host}/${env.TEAM}', ...more } },
    });
    const profiles = [
      profile('idle'),
      profile('named', undefined, { snapshots: { enabled: false } }),
      profile('usual', { activeByDefault: true }),
      profile('ci', { property: { name: 'env.CI' } }),
      profile('desk', { property: { name: '!env.CI' } }),
      profile('file', { file: { exists: '${user.home}/.m2' } }),
      profile('nowhere', { os: { family: 'os/400' } }),
      profile('bucket', { activeByDefault: true }, { url: 's3://bucket' }),
    ];
    const content = { profiles: { profile: profiles }, activeProfiles: { activeProfile: 'named' } };
    const remotes = remotesOfSettings(settingsOf(content, { CI: '1', TEAM: 'blue' }));
    expect(remotes.map(({ id }) => id)).toEqual(['file', 'ci', 'usual', 'named']);
    expect(remotes[3]).toMatchObject({
      url: new URL('https://repo.example.com/blue'),
      releases: true,
      snapshots: false,
    });
  });
});

describe('encrypted passwords', () => {
  // From `mvn --encrypt-master-password master-1` and `mvn --encrypt-password pass-1`, and the first again for master-2.
  const [MASTER, PASSWORD, OTHER_MASTER] = [
    '{3/MDud1BF8EHkXPDgfohX0rKxrZ+0nGKl0zqH/e7+WE=}',
    '{SwmwJ0TipG8HkeRQshFChrkw+T39WBqh0FKI5mXr+U4=}',
    '{NQkINOyB6h4HtG+UG/4hUfUyeNI8yJE436kLuLPQiEY=}',
  ];
  const security = (content) => xml({ settingsSecurity: content });
  const passwordOf = (password, files) => {
    const settings = load({ '.m2/settings.xml': settingsXml({ servers: [{ id: 'r', password }] }), ...files });
    return loginOf(settings.servers[0], settings, () => undefined)?.password;
  };

  test('the master password may lie elsewhere', () => {
    const files = {
      '.m2/settings-security.xml': security({ relocation: '../usb/key.xml' }),
      'usb/key.xml': security({ master: MASTER }),
    };
    expect(passwordOf(PASSWORD, files)).toBe('pass-1');
  });

  test('braces alone do not make a password encrypted', () => expect(passwordOf('a{bcd}e', {})).toBe('a{bcd}e'));

  test.each([
    [PASSWORD, {}, 'no settings-security.xml'],
    [PASSWORD, { '.m2/settings-security.xml': security({ master: OTHER_MASTER }) }, 'not with the master password'],
    ['{[name=master,cipher=AES/GCM/NoPadding,version=4.0]abcd}', {}, 'Maven 4'],
  ])('one that cannot be read says why', async (password, files, cause) => {
    const message = expect.stringContaining(cause);
    expect(await failure(() => passwordOf(password, files))).toMatchObject({
      code: 'password-encrypted',
      message,
      line: 3,
    });
  });
});
