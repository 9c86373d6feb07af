import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { diagnose, DiagnosticError, fail, warning, type Report } from '@nx-bnd/diagnostics';
import { childNamed, childrenNamed, childText, parseXml, type XmlElement } from '@nx-bnd/files';
import { toPath, toUrl } from '../address';
import { isActivated, isActiveByDefault, type SystemProperties } from '../maven/activation';
import { flag, toProxy, toServer, type Fields } from './entries';
import type { Mirror, Remote, Server, SettingsPart } from './model';

/** What Maven's command line adds to a settings file. */
export interface Surroundings {
  readonly system: SystemProperties;
  /** Switched on or off by `-P`. */
  readonly profiles: ReadonlyMap<string, boolean>;
}

/** An empty variable in one of these is left as written, like one that is not set, so that no half login is sent. */
const LOGIN_FIELDS = ['username', 'password', 'value'];

const VARIABLE = /\$\{([^${}]*)\}/g;

type FieldsOf = (element: XmlElement, inProfile?: boolean) => Fields;

const listed = (parent: XmlElement | undefined, list: string, item: string): XmlElement[] =>
  childrenNamed(parent, list).flatMap((element) => childrenNamed(element, item));

export function readXmlFile(file: string): XmlElement {
  try {
    return parseXml(readFileSync(file), file);
  } catch (thrown) {
    throw new DiagnosticError(diagnose(thrown, file));
  }
}

/** Reads Maven's `settings.xml`, with the elements that bnd adds to it. */
export function readSettingsFile(file: string, surroundings: Surroundings, report: Report): SettingsPart {
  const { system } = surroundings;
  const root = readXmlFile(file);
  if (root.name !== 'settings')
    fail('settings-invalid', `${file} starts with <${root.name}>`, { file, help: 'its root must be <settings>' });
  const active = activeProfiles(root, surroundings);
  // Maven adds the properties of all active profiles to each project, where their repositories then meet them.
  const propertyOf = (name: string, inProfile: boolean): string | undefined =>
    inProfile
      ? active.flatMap((it) => childText(childNamed(it, 'properties'), name) ?? []).map((it) => expanded(it, system))[0]
      : undefined;
  const fieldsOf: FieldsOf = (element, inProfile = false) => ({
    place: { file, line: element.line },
    get: (name) =>
      (childText(element, name) ?? childText(childNamed(element, 'configuration'), name))?.replace(
        VARIABLE,
        (written, variable: string) => {
          const value = system(variable) ?? system(`env.${variable}`) ?? propertyOf(variable, inProfile);
          return value === undefined || (value === '' && LOGIN_FIELDS.includes(name)) ? written : value;
        },
      ) || undefined,
    toPath: (path) => toPath(path, dirname(file), system('user.home')),
  });
  const top = fieldsOf(root);
  const localRepository = top.get('localRepository');
  return {
    servers: listed(root, 'servers', 'server').map((it) => toServer(fieldsOf(it), headersOf(it, fieldsOf))),
    proxies: listed(root, 'proxies', 'proxy')
      .map((proxy) => fieldsOf(proxy))
      .filter((proxy) => flag(proxy, 'active', true))
      .map(toProxy),
    mirrors: listed(root, 'mirrors', 'mirror').flatMap((mirror) => toMirror(fieldsOf(mirror), report)),
    repositories: active
      .flatMap((profile) => listed(profile, 'repositories', 'repository'))
      .filter((it, index, all) => all.findIndex((other) => childText(other, 'id') === childText(it, 'id')) === index)
      .flatMap((repository) => toRemote(repository, fieldsOf, report)),
    localRepository: localRepository && top.toPath(localRepository),
    offline: flag(top, 'offline', false),
  };
}

function headersOf(server: XmlElement, fieldsOf: FieldsOf): Server['headers'] {
  return listed(childNamed(server, 'configuration'), 'httpHeaders', 'property').map((property) => {
    const fields = fieldsOf(property);
    return [fields.get('name') ?? '', fields.get('value') ?? ''];
  });
}

function expanded(text: string, system: SystemProperties): string {
  return text.replace(VARIABLE, (written, name: string) => system(name) ?? system(`env.${name}`) ?? written);
}

/** As in Maven, a later profile comes first, and its repository replaces an earlier one with the same id. */
function activeProfiles(root: XmlElement, { system, profiles }: Surroundings): XmlElement[] {
  const named = listed(root, 'activeProfiles', 'activeProfile').map(({ text }) => expanded(text, system));
  return listed(root, 'profiles', 'profile')
    .filter((profile) => {
      const id = childText(profile, 'id') ?? 'default';
      return profiles.get(id) ?? (named.includes(id) || isActiveByDefault(profile) || isActivated(profile, system));
    })
    .reverse();
}

/** Maven's extensions add schemes such as `s3:`. Such an entry must not keep the others from working. */
function addressOf(fields: Fields, kind: string, report: Report): URL | undefined {
  const address = fields.get('url') ?? '';
  if (/^(https?|file):/i.test(address) && !address.includes('${')) return toUrl(address, '/', fields.place);
  report(
    warning('settings-invalid', `the ${kind} "${fields.get('id')}" has no usable url, and is passed over`, {
      ...fields.place,
      help: 'use an http:, https: or file: URL, and set any variable in it',
    }),
  );
  return undefined;
}

/** Tycho's users have mirrors for p2 alone, which say so in `mirrorOfLayouts`. */
function coversMavenLayout(patterns = 'default,legacy'): boolean {
  const decisive = patterns.split(',').find((it) => it === 'default' || it === '!default');
  return decisive === undefined ? patterns.split(',').includes('*') : decisive === 'default';
}

function toMirror(fields: Fields, report: Report): Mirror[] {
  if (!coversMavenLayout(fields.get('mirrorOfLayouts')?.replace(/\s/g, ''))) return [];
  const blocked = flag(fields, 'blocked', false);
  const url = blocked ? undefined : addressOf(fields, 'mirror', report);
  const [id, mirrorOf] = [fields.get('id') ?? 'default', fields.get('mirrorOf') ?? ''];
  return blocked || url ? [{ id, place: fields.place, mirrorOf, url }] : [];
}

function toRemote(repository: XmlElement, fieldsOf: FieldsOf, report: Report): Remote[] {
  const fields = fieldsOf(repository, true);
  if ((fields.get('layout') ?? 'default') !== 'default') return [];
  const [releases, snapshots] = ['releases', 'snapshots'].map((name) => {
    const policy = childNamed(repository, name);
    return policy === undefined || (fieldsOf(policy, true).get('enabled') ?? 'true').toLowerCase() === 'true';
  });
  const url = addressOf(fields, 'repository', report);
  return url ? [{ id: fields.get('id') ?? 'default', url, releases, snapshots, isOfProfile: true }] : [];
}
