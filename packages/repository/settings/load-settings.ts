import { join } from 'node:path';
import { at, fail, nearest, registerSecret, type Place, type Report } from '@nx-bnd/diagnostics';
import { homeOf, isFile } from '@nx-bnd/files';
import { parseClauses, type Clause } from '@nx-bnd/osgi';
import { toPath } from '../address';
import { systemProperties } from '../maven/activation';
import type { ConnectionOptions } from '../types';
import { flag, toProxy, toServer, type Fields } from './entries';
import { readMavenConfig, type MavenConfig } from './maven-config';
import type { ConnectionSettings, SettingsPart } from './model';
import { readSettingsFile } from './settings-file';

const NOTHING: SettingsPart = { servers: [], proxies: [], mirrors: [], repositories: [], offline: false };
const LOGIN_KEYS = ['id', 'username', 'password'];
const TLS_KEYS = ['verify', 'trust', 'clientCertificate', 'privateKey', 'passphrase'];

const INLINE = new Map<string, { keys: readonly string[]; read(fields: Fields): SettingsPart }>([
  [
    'server',
    {
      keys: [...LOGIN_KEYS, ...TLS_KEYS, 'maxConcurrentConnections', 'timeout'],
      read: (fields) => ({ ...NOTHING, servers: [toServer(fields)] }),
    },
  ],
  [
    'proxy',
    {
      keys: [...LOGIN_KEYS, 'active', 'protocol', 'host', 'port', 'nonProxyHosts'],
      read: (fields) => ({ ...NOTHING, proxies: flag(fields, 'active', true) ? [toProxy(fields)] : [] }),
    },
  ],
]);

function standardFiles(home: string, ofProject: string | undefined): Map<string, string> {
  return new Map([
    ['bnd', join(home, '.bnd/connection-settings.xml')],
    ['maven', ofProject ?? join(home, '.m2/settings.xml')],
  ]);
}

/** The user's first standard file, then those that Maven's options name. */
function defaultFiles(
  standard: ReadonlyMap<string, string>,
  { settings, globalSettings, files }: MavenConfig,
): string[] {
  const named = [settings ?? [], globalSettings ?? []].flat();
  for (const file of named.filter((it) => !isFile(it)))
    fail('settings-missing', `the connection settings ${file} do not exist`, {
      file: files.findLast(isFile),
      help: 'correct the path in .mvn/maven.config or MAVEN_ARGS',
    });
  return [...new Set([...[...standard.values()].filter(isFile).slice(0, 1), ...named])];
}

/** Marks the secrets in a value of `-connection-settings`, which other stages may quote. */
export function registerInlineSecrets({ connectionSettings, connectionSettingsPlace }: ConnectionOptions): void {
  for (const { params } of at(connectionSettingsPlace, () => parseClauses(connectionSettings)))
    for (const key of ['password', 'passphrase']) registerSecret(params.get(key) ?? '');
}

/** Reads what `-connection-settings` names. Entries keep their order, so an earlier source wins. */
export function loadSettings(options: ConnectionOptions, report: Report): ConnectionSettings {
  const { base, env = process.env, connectionSettingsPlace: place = {} } = options;
  const home = homeOf(env);
  const maven = readMavenConfig(base, env);
  const standard = standardFiles(home, maven.settings);
  const given = at(place, () => parseClauses(options.connectionSettings));
  const isSwitch = given.length === 1 && /^(true|false)$/i.test(given[0].name);
  const usesDefault = given.length === 0 || (isSwitch && given[0].name.toLowerCase() === 'true');
  const files: string[] = [];
  const read = (file: string): SettingsPart => {
    files.push(file);
    return readSettingsFile(
      file,
      { system: systemProperties(env, home, maven.properties), profiles: maven.profiles },
      report,
    );
  };
  const readClause = (clause: Clause): SettingsPart => {
    const inline = INLINE.get(clause.name);
    if (inline) {
      checkKeys(clause, inline.keys, place);
      const get = (name: string): string | undefined => clause.params.get(name) || undefined;
      const part = inline.read({ place, get, toPath: (path) => toPath(path, base, home) });
      if (clause.params.get('password') !== '') return part;
      const marked = <T>(entry: T): T => ({ ...entry, isPasswordEmpty: true });
      return { ...part, servers: part.servers.map(marked), proxies: part.proxies.map(marked) };
    }
    const name = clause.name.replace(/^-/, '');
    const file = standard.get(name) ?? toPath(name, base, home);
    if (isFile(file)) return read(file);
    if (clause.name.startsWith('-') || standard.has(name)) return NOTHING;
    // The rest of an unquoted password with a comma in it looks like the name of a file.
    const mayBeSecret = given.slice(0, given.indexOf(clause)).some((it) => INLINE.has(it.name)) && !/\.xml$/.test(name);
    return fail(
      'settings-missing',
      `the connection settings ${mayBeSecret ? 'name a file that does' : `${file} do`} not exist`,
      {
        ...place,
        help: mayBeSecret
          ? 'put quotes around each value that holds a comma or a semicolon'
          : 'correct the path, or put a - before it to make it optional',
      },
    );
  };
  const parts = usesDefault ? defaultFiles(standard, maven).map(read) : (isSwitch ? [] : given).map(readClause);
  const obeysMaven = usesDefault || given.some(({ name }) => /^-?maven$/.test(name));
  const localOfOption = obeysMaven ? maven.properties.get('maven.repo.local') : undefined;
  return {
    files,
    maven,
    home,
    env,
    servers: parts.flatMap((part) => part.servers),
    proxies: parts.flatMap((part) => part.proxies),
    mirrors: parts.flatMap((part) => part.mirrors),
    repositories: parts.flatMap((part) => part.repositories),
    localRepository:
      (localOfOption ? toPath(localOfOption, maven.root ?? base, home) : undefined) ??
      parts.find((part) => part.localRepository)?.localRepository ??
      join(home, '.m2/repository'),
    offline: options.offline === true || (obeysMaven && maven.offline) || parts.some((part) => part.offline),
  };
}

function checkKeys({ name, params }: Clause, keys: readonly string[], place: Place): void {
  const unknown = [...params.keys()].find((key) => !keys.includes(key));
  if (unknown === undefined) return;
  const meant = nearest(unknown, keys);
  fail('settings-invalid', `an inline ${name} has an unknown attribute`, {
    ...place,
    help: meant ? `did you mean ${meant}?` : `it takes ${keys.join(', ')}; quote values that hold a semicolon`,
  });
}
