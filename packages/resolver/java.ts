import {
  Namespace,
  parseExecutionEnvironment,
  parseVersion,
  ZERO_VERSION,
  type AttributeValue,
  type Capability,
  type Version,
} from '@nx-bnd/osgi';
import PACKAGE_TABLE from './java-packages.txt';

/** 8 for `JavaSE-1.8`, 17 for `JavaSE-17`. Undefined for anything that is not Java SE. */
export function javaRelease(environment: string): number | undefined {
  const { name, version = '' } = parseExecutionEnvironment(environment.trim());
  const { major, minor } = parseVersion(version) ?? ZERO_VERSION;
  const release = major === 1 ? minor : major;
  return name === 'JavaSE' && release >= 2 && release < 1000 ? release : undefined;
}

export function environmentName(release: number): string {
  return `JavaSE-${release <= 8 ? '1.' : ''}${release}`;
}

/** Each package of the JDK, with the first and last release that export it. The table has a block for each such span. */
export function javaPackages(): Map<string, { since: number; until: number }> {
  const packages = new Map<string, { since: number; until: number }>();
  for (const block of PACKAGE_TABLE.trim().split(/\n(?=\d)/)) {
    const [span, ...names] = block.trim().split(/\s+/);
    const [since, until] = span.split('-');
    for (const name of names) packages.set(name, { since: Number(since), until: Number(until || Infinity) });
  }
  return packages;
}

function releaseVersion(release: number): Version {
  return release <= 8 ? { ...ZERO_VERSION, major: 1, minor: release } : { ...ZERO_VERSION, major: release };
}

/** The `osgi.ee` capabilities (OSGi Core §8.2) and the packages of a release, whichever JDK is installed. */
export function javaCapabilities(release: number): Capability[] {
  const capability = (namespace: string, name: string, version: AttributeValue): Capability => ({
    namespace,
    attributes: new Map([
      [namespace, name],
      ['version', version],
    ]),
    directives: new Map(),
  });
  const environment = (name: string, first: number, last: number): Capability =>
    capability(
      Namespace.ee,
      name,
      Array.from({ length: last - first + 1 }, (_, index) => releaseVersion(first + index)),
    );
  const profiles = release < 8 ? [] : ['compact1', 'compact2', 'compact3'];
  return [
    environment('JavaSE', 0, release),
    environment('JRE', 0, 1),
    environment('OSGi/Minimum', 0, 2),
    ...profiles.map((profile) => environment(`JavaSE/${profile}`, 8, release)),
    ...[...javaPackages()]
      .filter(([, { since, until }]) => since <= release && release <= until)
      .map(([name]) => capability(Namespace.package, name, ZERO_VERSION)),
  ];
}
