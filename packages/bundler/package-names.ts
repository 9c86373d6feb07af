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

/** Dotted Java identifiers, as packages and classes have. Any character beyond ASCII passes for a letter. */
export function isQualifiedName(name: string): boolean {
  return name.split('.').every((part) => /^[a-zA-Z_$\xa1-\uffff][\w$\xa1-\uffff]*$/.test(part));
}

/** A few names for a message. */
export function someOf(names: Iterable<string>, most = 5): string {
  const all = [...names];
  return all.length <= most ? all.join(', ') : `${all.slice(0, most).join(', ')} and ${all.length - most} more`;
}
