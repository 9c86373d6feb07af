import { DEFAULT_PACKAGE, dotted } from '@nx-bnd/classfile';

export function packageOfFolder(folder: string): string {
  return folder === '' ? DEFAULT_PACKAGE : dotted(folder);
}

/** The root and the metadata folders hold no package, and a lone `*` does not select them. */
export function isMetadata(packageName: string): boolean {
  return packageName === DEFAULT_PACKAGE || /^(META-INF|OSGI-INF|OSGI-OPT)(\.|$)/.test(packageName);
}

/** A folder with a dot in its name, such as `.hg`, can hold no package. */
export function isPackageFolder(folder: string): boolean {
  return !folder.includes('.') && !isMetadata(packageOfFolder(folder));
}

/** Only the JVM may define these (OSGi Core §3.9.4). */
export function isJavaPackage(packageName: string): boolean {
  return packageName === 'java' || packageName.startsWith('java.');
}

/** Dotted Java identifiers, as packages and classes have. */
export function isQualifiedName(name: string): boolean {
  if (/^[a-zA-Z_$][\w$]*(\.[a-zA-Z_$][\w$]*)*$/.test(name)) return true;
  return name.split('.').every((part) => /^[\p{L}\p{Sc}_][\p{L}\p{N}\p{M}\p{Sc}_]*$/u.test(part));
}

/** A few names for a message. */
export function someOf(names: Iterable<string>, most = 5): string {
  const all = [...names];
  return all.length <= most ? all.join(', ') : `${all.slice(0, most).join(', ')} and ${all.length - most} more`;
}
