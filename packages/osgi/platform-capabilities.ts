import { arch, platform, release } from 'node:os';
import type { AttributeValue, Capability } from './capability';
import { Namespace } from './namespaces';
import { platformNames, PROCESSORS, SYSTEMS } from './platforms';
import { parseLooseVersion, ZERO_VERSION } from './version';

const WINDOW_SYSTEMS: Readonly<Record<string, string>> = { win32: 'win32', macosx: 'cocoa' };

/** What `Bundle-NativeCode` and platform filters are matched with: this machine, unless `properties` name another. */
export function platformCapabilities(
  properties: ReadonlyMap<string, string>,
): [native: Capability, eclipse: Capability] {
  const given = (eclipse: string, osgi: string): string | undefined =>
    properties.get(`osgi.${eclipse}`) ?? properties.get(`org.osgi.framework.${osgi}`);
  const { eclipse: os, osgi: osNames } = platformNames(SYSTEMS, given('os', 'os.name') ?? platform());
  const { eclipse: processor, osgi: processorNames } = platformNames(PROCESSORS, given('arch', 'processor') ?? arch());
  const language = given('nl', 'language') ?? 'en';
  const osVersion = /^[\d.]*\d/.exec(properties.get('org.osgi.framework.os.version') ?? release())?.[0] ?? '0';
  const capability = (namespace: string, attributes: Record<string, AttributeValue>): Capability => ({
    namespace,
    attributes: new Map([...properties, ...Object.entries(attributes)]),
    directives: new Map(),
  });
  const ws = properties.get('osgi.ws') ?? WINDOW_SYSTEMS[os] ?? 'gtk';
  const eclipse = { 'osgi.os': os, 'osgi.ws': ws, 'osgi.arch': processor, 'osgi.nl': language };
  return [
    capability(Namespace.native, {
      ...eclipse,
      'osgi.native.osname': osNames,
      'osgi.native.processor': processorNames,
      'osgi.native.osversion': parseLooseVersion(osVersion) ?? ZERO_VERSION,
      'osgi.native.language': language,
    }),
    capability(Namespace.platform, eclipse),
  ];
}
