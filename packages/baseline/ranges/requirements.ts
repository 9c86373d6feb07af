import type { Archive } from '@nx-bnd/archive';
import { packageOf } from '@nx-bnd/classfile';
import { fail } from '@nx-bnd/diagnostics';
import {
  cleanUpVersion,
  Namespace,
  parseRange,
  wiringRequirement,
  type Requirement,
  type VersionRange,
} from '@nx-bnd/osgi';
import { exportsOf, headerClauses } from '../api/exports';
import type { Supply } from './linker';
import type { Content } from './provider';

/** The headers that wire a bundle to classes, each with its namespace and the attribute that holds its range. */
const HEADERS = {
  'Import-Package': [Namespace.package, 'version'],
  'Require-Bundle': [Namespace.bundle, 'bundle-version'],
  'Fragment-Host': [Namespace.host, 'bundle-version'],
} as const;

/** One clause of those headers. */
export interface Wire {
  readonly header: keyof typeof HEADERS;
  readonly attribute: string;
  readonly name: string;
  readonly range: VersionRange;
  /** What it asks for, apart from the range. */
  readonly requirement: Requirement;
}

export function wiresOf(archive: Archive): Wire[] {
  return (Object.keys(HEADERS) as Wire['header'][]).flatMap((header) => {
    const [namespace, attribute] = HEADERS[header];
    return headerClauses(archive, header).map(({ name, params }) => {
      const keys = [attribute, 'specification-version'];
      const text = keys.map((key) => params.get(key)).find(Boolean) ?? '0';
      const range =
        parseRange(cleanUpVersion(text)) ??
        fail('version-syntax', `${attribute}="${text}" of ${name} is not a version range`, {
          file: archive.origin,
          help: 'write it like [1.2,2)',
        });
      const others = new Map([...params].filter(([key]) => !keys.includes(key)));
      return { header, attribute, name, range, requirement: wiringRequirement(namespace, { name, params: others }) };
    });
  });
}

/** A fragment sees all of its host, and a required bundle only what that exports. */
export function supplyOf({ header }: Wire, { archive, classes }: Content): Supply {
  const exports = header === 'Require-Bundle' ? exportsOf(archive) : undefined;
  return { classes, shows: (name) => exports?.has(packageOf(name)) ?? true };
}

/**
 * Tells the classes that the bundle gets through `wire`. An import wins over a required bundle (OSGi Core §3.9.4).
 * Required bundles may split a package between them, so for those each class is looked up in what was compiled against.
 */
export function wiredClasses(
  wire: Wire,
  all: readonly Wire[],
  own: Content,
  compiled: Content | undefined,
): (name: string) => boolean {
  if (wire.header === 'Import-Package') return (name) => packageOf(name) === wire.name;
  const imported = new Set(all.filter(({ header }) => header === 'Import-Package').map(({ name }) => name));
  const supply = compiled && supplyOf(wire, compiled);
  return (name) =>
    supply !== undefined &&
    supply.classes.has(name) &&
    supply.shows(name) &&
    !imported.has(packageOf(name)) &&
    !own.classes.has(name);
}
