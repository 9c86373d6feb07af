import { warning } from '@nx-bnd/diagnostics';
import { formatVersion, parseLooseVersion, platformNames, PROCESSORS, SYSTEMS } from '@nx-bnd/osgi';
import { systemProperty } from '../system-properties';
import { badArgument, type BuiltInCall } from './built-in';

/** Where bnd's macro departs from the reference names. */
const BND_SPELLINGS: Readonly<Record<string, string>> = { AArch64: 'aarch64,arm64', ARM: 'ARM' };
/** bnd's macro leaves these as they are written. */
const UNKNOWN_TO_BND = ['PowerPC-64-LE', 'S390x'];

function processorNames(name: string): string {
  const { osgi } = platformNames(PROCESSORS, name);
  if (UNKNOWN_TO_BND.includes(osgi[0])) return name;
  const names = BND_SPELLINGS[osgi[0]] ?? osgi.join();
  return names.toLowerCase().split(',').includes(name.toLowerCase()) ? names : name;
}

/** Windows goes by the version of its kernel. */
const WINDOWS: Readonly<Record<string, string>> = {
  '10.0': 'Windows10,Windows 10',
  '6.3': 'Windows8.1,Windows 8.1',
  '6.2': 'Windows8,Windows 8',
  '6.1': 'Windows7,Windows 7',
  '6.0': 'WindowsVista,WinVista,Windows Vista',
  '5.1': 'WindowsXP,WinXP,Windows XP',
};

function systemNames(name: string, kernel: string): string {
  if (name.startsWith('Windows')) return `${WINDOWS[kernel] ?? name},Win32`;
  return /^Mac ?OS ?X$/.test(name) ? platformNames(SYSTEMS, 'darwin').osgi.join() : name;
}

/** The `osgi.native` capability (OSGi Core §8.7) of this machine, or of the one that `overrides` describe. */
export function nativeCapability(overrides: readonly string[], { session, report, place }: BuiltInCall): string {
  const given = new Map(
    overrides.map((it) => [
      it
        .split('=')[0]
        .trim()
        .replace(/^osgi\.native\./, ''),
      it.slice(it.indexOf('=') + 1).trim(),
    ]),
  );
  const value = (key: string, property: string): string => given.get(key) ?? systemProperty(property, session)!;
  const written = value('osversion', 'os.version');
  const version = parseLooseVersion(written) ?? badArgument(`"${written}" is not a version`, 'write osversion=10.0');
  const aliases = processorNames(value('processor', 'os.arch'));
  if (aliases === 'ARM')
    report(warning('macro-argument', 'the processor arm is deprecated', { ...place, help: 'name arm_le or arm_be' }));
  const quoted = (text: string): string => (/^[\w-]+$/.test(text) ? text : `"${text}"`);
  return [
    'osgi.native',
    `osgi.native.osname:List<String>=${quoted(systemNames(value('osname', 'os.name'), `${version.major}.${version.minor}`))}`,
    `osgi.native.osversion:Version="${formatVersion(version)}"`,
    `osgi.native.processor:List<String>=${quoted(aliases)}`,
    `osgi.native.language=${quoted(given.get('language') ?? given.get('lang') ?? (given.size > 0 ? 'en' : 'en_US'))}`,
  ].join(';');
}
