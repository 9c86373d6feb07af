import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { diagnose, DiagnosticError, fail, warning, type Report } from '@nx-bnd/diagnostics';
import { childNamed, childrenNamed, childText, parseXml, type XmlElement } from '@nx-bnd/files';
import { toPath, toUrl } from '../address';
import { isActivated, isActiveByDefault, type SystemProperties } from '../maven/activation';
import { flag, toProxy, toServer, type Fields } from './entries';
import type { Mirror, Remote, Server, SettingsPart } from './model';

type FieldsOf = (element: XmlElement, properties?: XmlElement) => Fields;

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
export function readSettingsFile(file: string, system: SystemProperties, report: Report): SettingsPart {
  const root = readXmlFile(file);
  if (root.name !== 'settings')
    fail('settings-invalid', `${file} starts with <${root.name}>`, { file, help: 'its root must be <settings>' });
  const fieldsOf: FieldsOf = (element, properties) => ({
    place: { file, line: element.line },
    get: (name) =>
      (childText(element, name) ?? childText(childNamed(element, 'configuration'), name))?.replace(
        /\$\{([^${}]*)\}/g,
        (written, variable: string) => childText(properties, variable) ?? system(variable) ?? written,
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
    repositories: activeProfiles(root, system).flatMap((profile) =>
      listed(profile, 'repositories', 'repository').flatMap((repository) =>
        toRemote(repository, fieldsOf(repository, childNamed(profile, 'properties')), report),
      ),
    ),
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

/** As in Maven, the repositories of a later profile come first. */
function activeProfiles(root: XmlElement, system: SystemProperties): XmlElement[] {
  const named = listed(root, 'activeProfiles', 'activeProfile').map(({ text }) => text);
  return listed(root, 'profiles', 'profile')
    .filter((profile) => childNamed(profile, 'repositories'))
    .filter((it) => named.includes(childText(it, 'id') ?? '') || isActiveByDefault(it) || isActivated(it, system))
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

function toMirror(fields: Fields, report: Report): Mirror[] {
  const blocked = flag(fields, 'blocked', false);
  const url = blocked ? undefined : addressOf(fields, 'mirror', report);
  const [id, mirrorOf] = [fields.get('id') ?? 'default', fields.get('mirrorOf') ?? ''];
  return blocked || url ? [{ id, place: fields.place, mirrorOf, url }] : [];
}

function toRemote(repository: XmlElement, fields: Fields, report: Report): Remote[] {
  const serves = (what: string): boolean => childText(childNamed(repository, what), 'enabled') !== 'false';
  const url = addressOf(fields, 'repository', report);
  if (url === undefined) return [];
  return [{ id: fields.get('id') ?? 'default', url, releases: serves('releases'), snapshots: serves('snapshots') }];
}
