import { ACCESS, type ClassFile, type Declaration } from '@nx-bnd/classfile';
import { remembered } from '@nx-bnd/files';
import { compareVersions, parseVersion, type Version } from '@nx-bnd/osgi';
import { has, type JavaType } from '../api/java-type';
import type { ApiPackage, Release } from '../api/release';
import { annotationDifference } from './annotations';
import type { Change } from './change';
import { withSourceChanges } from './source';
import { TypeView } from './type-view';
import { compareTypes } from './types';

const BASELINE_IGNORE = 'aQute/bnd/annotation/baseline/BaselineIgnore';

export interface Releases {
  readonly older: Release;
  readonly newer: Release;
  /** Changes that break only sources count too. */
  readonly sourceCompatibility?: boolean;
}

export interface PackageDiff {
  readonly name: string;
  readonly older: ApiPackage | undefined;
  readonly newer: ApiPackage | undefined;
  readonly changes: readonly Change[];
}

function changesToType(
  was: JavaType | undefined,
  is: JavaType | undefined,
  { older, newer, sourceCompatibility }: Releases,
): Change[] {
  if (was === is && !older.restrictions.areDescribed && !newer.restrictions.areDescribed) return [];
  if (was ? !older.isInReach(was) : !newer.isInReach(is!)) {
    const isOpened = was && is && has(was, ACCESS.protected) && has(is, ACCESS.public) && newer.isInReach(is);
    return isOpened ? [{ kind: 'access-widened', type: is }] : [];
  }
  const wasOffered = was !== undefined && !older.isUnreferenceable(was.file);
  const isOffered = is !== undefined && !newer.isUnreferenceable(is.file);
  if (wasOffered && isOffered) {
    const pair = { older: new TypeView(was, older), newer: new TypeView(is, newer) };
    const changes = compareTypes(pair.older, pair.newer);
    return sourceCompatibility ? withSourceChanges(changes, pair) : changes;
  }
  if (wasOffered === isOffered) return [];
  if (was && is)
    return [{ kind: wasOffered ? 'restriction-added' : 'restriction-removed', detail: '@noreference', type: is }];
  if (is) return [{ kind: 'type-added', type: is }];
  const hidden = newer.holds(was!.name) ? newer.space.type(was!.name) : undefined;
  return [
    hidden ? { kind: 'access-narrowed', detail: 'accessible', type: hidden } : { kind: 'type-removed', type: was },
  ];
}

function isIgnored(declaration: Declaration | undefined, baseline: Version): boolean {
  const value = declaration?.annotation(BASELINE_IGNORE)?.elements.get('value');
  const until = value?.kind === 'string' ? parseVersion(value.value) : undefined;
  return until !== undefined && compareVersions(until, baseline) > 0;
}

/** `@BaselineIgnore` counts on the member, its type or its package, in either release. */
function excusing(older: ApiPackage, newer: ApiPackage): (change: Change) => Change {
  const mentioning = new Map<ClassFile | undefined, boolean>();
  const mentionsIt = (file: ClassFile | undefined): boolean =>
    remembered(mentioning, file, () => file?.pool.bytes.includes(BASELINE_IGNORE) ?? false);
  return (change) => {
    const { type, member, owner } = change;
    const was = type && older.types.get(type.name);
    const oldMember = member && (was?.methods.get(member.key) ?? was?.fields.get(member.key));
    const classes = [type?.file, was?.file, older.info, newer.info];
    // A search of their bytes spares reading the annotations.
    if (!classes.some(mentionsIt) && !mentionsIt(owner?.file) && !mentionsIt(oldMember?.owner.file)) return change;
    const scopes = [member, oldMember?.member, ...classes];
    return scopes.some((scope) => isIgnored(scope, older.version)) ? { ...change, excuse: '@BaselineIgnore' } : change;
  };
}

export function comparePackage(
  name: string,
  older: ApiPackage | undefined,
  newer: ApiPackage | undefined,
  releases: Releases,
): PackageDiff {
  if (!older || !newer)
    return { name, older, newer, changes: [{ kind: newer ? 'package-added' : 'package-removed', name }] };
  const typeNames = [...new Set([...older.types.keys(), ...newer.types.keys()])].sort();
  const changes = typeNames.flatMap((type) => changesToType(older.types.get(type), newer.types.get(type), releases));
  const detail = annotationDifference(older.info, newer.info);
  if (detail !== undefined) changes.push({ kind: 'annotations-changed', detail, name });
  return { name, older, newer, changes: changes.map(excusing(older, newer)) };
}
