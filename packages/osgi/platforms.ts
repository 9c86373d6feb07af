/** An operating system or a processor, as each tool calls it. */
export interface PlatformNames {
  /** `process.platform` or `process.arch`, where Node runs on it. */
  readonly node?: string;
  /** `os.name` or `os.arch`. */
  readonly java: string;
  /** `osgi.os` or `osgi.arch`. */
  readonly eclipse: string;
  /** The OSGi Alliance's reference name, and then its aliases. */
  readonly osgi: readonly string[];
}

export const SYSTEMS: readonly PlatformNames[] = [
  { node: 'linux', java: 'Linux', eclipse: 'linux', osgi: ['Linux'] },
  { node: 'darwin', java: 'Mac OS X', eclipse: 'macosx', osgi: ['MacOSX', 'Mac OS X'] },
  {
    node: 'win32',
    java: 'Windows 10',
    eclipse: 'win32',
    osgi: ['Win32', 'Windows', 'Windows10', 'Windows 10', 'Windows11', 'Windows 11'],
  },
  { node: 'freebsd', java: 'FreeBSD', eclipse: 'freebsd', osgi: ['FreeBSD'] },
  { node: 'sunos', java: 'SunOS', eclipse: 'solaris', osgi: ['Solaris', 'SunOS'] },
  { node: 'aix', java: 'AIX', eclipse: 'aix', osgi: ['AIX'] },
];

export const PROCESSORS: readonly PlatformNames[] = [
  { node: 'x64', java: 'amd64', eclipse: 'x86_64', osgi: ['x86-64', 'amd64', 'em64t', 'x86_64'] },
  { node: 'ia32', java: 'x86', eclipse: 'x86', osgi: ['x86', 'pentium', 'i386', 'i486', 'i586', 'i686'] },
  { node: 'arm64', java: 'aarch64', eclipse: 'aarch64', osgi: ['AArch64', 'ARM64'] },
  { node: 'arm', java: 'arm', eclipse: 'arm', osgi: ['ARM', 'arm_le'] },
  { node: 'ppc64', java: 'ppc64le', eclipse: 'ppc64le', osgi: ['PowerPC-64-LE', 'ppc64le'] },
  { node: 's390x', java: 's390x', eclipse: 's390x', osgi: ['S390x'] },
  { java: 'ppc', eclipse: 'ppc', osgi: ['PowerPC', 'power', 'ppc'] },
  { java: 'sparc', eclipse: 'sparc', osgi: ['Sparc'] },
  { java: 'sparcv9', eclipse: 'sparcv9', osgi: ['Sparcv9'] },
  { java: 'ignite', eclipse: 'ignite', osgi: ['Ignite', 'psc1k'] },
];

/** The row that has `name` in any vocabulary and any case. An unknown name stands for itself in all of them. */
export function platformNames(table: readonly PlatformNames[], name: string): PlatformNames {
  const hasName = ({ node, java, eclipse, osgi }: PlatformNames): boolean =>
    [node, java, eclipse, ...osgi].some((it) => it?.toLowerCase() === name.toLowerCase());
  return table.find(hasName) ?? { java: name, eclipse: name, osgi: [name] };
}

/** The `os.name` and `os.arch` of a JVM on such a machine. */
export function javaPlatform(
  platform: string = process.platform,
  arch: string = process.arch,
): { readonly name: string; readonly arch: string } {
  // Only on macOS does Java call an Intel processor x86_64.
  const isIntelMac = platform === 'darwin' && arch === 'x64';
  return {
    name: platformNames(SYSTEMS, platform).java,
    arch: isIntelMac ? 'x86_64' : platformNames(PROCESSORS, arch).java,
  };
}
