import { warning } from '@nx-bnd/diagnostics';
import { formatVersion, parseLooseVersion } from '@nx-bnd/osgi';
import { systemProperty } from '../system-properties';
import { badArgument, type BuiltInCall } from './built-in';

/** The OSGi Alliance's reference names, each with its aliases. */
const PROCESSORS = [
  'x86-64,amd64,em64t,x86_64',
  'x86,pentium,i386,i486,i586,i686',
  'aarch64,arm64',
  'PowerPC,power,ppc',
  'Ignite,psc1k',
  'ARM',
  'Sparc',
  'Sparcv9',
];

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
  return /^Mac ?OS ?X$/.test(name) ? 'MacOSX,Mac OS X' : name;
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
  const processor = value('processor', 'os.arch');
  const aliases =
    PROCESSORS.find((names) => names.toLowerCase().split(',').includes(processor.toLowerCase())) ?? processor;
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
