import { compareMavenVersions } from '@nx-bnd/repository';

const join = (numbers: readonly (string | undefined)[], qualifier: string): string =>
  [...numbers.map((it) => Number(it ?? 0)), qualifier].filter((it) => it !== '').join('.');

/** maven-bundle-plugin's OSGi form of a Maven version. */
export function felixVersion(version: string): string {
  const [, major, minor, micro, rest = major ? '' : version] =
    /^(\d{1,9})(?:\.(\d{1,9})(?:\.(\d{1,9}))?)?(?:[^a-zA-Z\d](.*))?$/s.exec(version) ?? [];
  return join([major, minor, micro], rest.replace(/[^\w-]/g, '_'));
}

/** bnd-maven-plugin's. */
export function bndVersion(version: string): string {
  const [, major, minor, micro, rest = version] =
    /^(\d{1,9})(?:\.(\d{1,9})(?:\.(\d{1,9}))?)?[-.]?(.*)$/s.exec(version) ?? [];
  return join([major, minor, micro], rest.replace(/[^\w-]/g, ''));
}

/** A plugin whose version the POM leaves open counts as a current one. */
export function isBefore(version: string | undefined, limit: string): boolean {
  return !!version && /^\d/.test(version) && compareMavenVersions(version, limit) < 0;
}
