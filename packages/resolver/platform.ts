import { arch, platform, release } from 'node:os';
import { Namespace, parseLooseVersion, ZERO_VERSION, type AttributeValue, type Capability } from '@nx-bnd/osgi';

// By Node's names: Eclipse's name, then the names and aliases of the OSGi reference tables.
const SYSTEMS: Readonly<Record<string, readonly string[]>> = {
  linux: ['linux', 'Linux'],
  darwin: ['macosx', 'MacOSX', 'Mac OS X'],
  win32: ['win32', 'Win32', 'Windows', 'Windows10', 'Windows 10', 'Windows11', 'Windows 11'],
  freebsd: ['freebsd', 'FreeBSD'],
  sunos: ['solaris', 'Solaris', 'SunOS'],
  aix: ['aix', 'AIX'],
};
const PROCESSORS: Readonly<Record<string, readonly string[]>> = {
  x64: ['x86_64', 'x86-64', 'amd64', 'em64t', 'x86_64'],
  ia32: ['x86', 'x86', 'pentium', 'i386', 'i486', 'i586', 'i686'],
  arm64: ['aarch64', 'AArch64', 'ARM64'],
  arm: ['arm', 'ARM', 'arm_le'],
  ppc64: ['ppc64le', 'PowerPC-64-LE', 'ppc64le'],
  s390x: ['s390x', 'S390x'],
};
const WINDOW_SYSTEMS: Readonly<Record<string, string>> = { win32: 'win32', macosx: 'cocoa' };

function namesOf(table: typeof SYSTEMS, wanted: string): readonly string[] {
  const isWanted = (name: string): boolean => name.toLowerCase() === wanted.toLowerCase();
  return Object.entries(table).find(([key, names]) => [key, ...names].some(isWanted))?.[1] ?? [wanted, wanted];
}

/** What `Bundle-NativeCode` and platform filters are matched with: this machine, unless `properties` name another. */
export function platformCapabilities(
  properties: ReadonlyMap<string, string>,
): [native: Capability, eclipse: Capability] {
  const given = (eclipse: string, osgi: string): string | undefined =>
    properties.get(`osgi.${eclipse}`) ?? properties.get(`org.osgi.framework.${osgi}`);
  const [os, ...osNames] = namesOf(SYSTEMS, given('os', 'os.name') ?? platform());
  const [processor, ...processorNames] = namesOf(PROCESSORS, given('arch', 'processor') ?? arch());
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
