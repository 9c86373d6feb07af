import { packageOf } from '@nx-bnd/classfile';
import { cleanUpVersion, parseRange } from '@nx-bnd/osgi';
import { headerClauses } from '../api/exports';
import type { Release } from '../api/release';
import type { Change } from './change';
import type { Releases } from './packages';

/** Symbolic name → the major version of the lower bound, where there is one. */
function reexportsOf({ archive }: Release): Map<string, number | undefined> {
  const passedOn = headerClauses(archive, 'Require-Bundle').filter((it) => it.params.get('visibility:') === 'reexport');
  const majorOf = (range: string | undefined): number | undefined =>
    range === undefined ? undefined : parseRange(cleanUpVersion(range))?.low.major;
  return new Map(passedOn.map(({ name, params }) => [name, majorOf(params.get('bundle-version'))]));
}

/** Whether the bundle now exports all that it used to pass on from the other. Only the class path can tell. */
function hasAbsorbed(newer: Release, name: string): boolean {
  const types = newer.surroundings.apiOf(name);
  return types.length > 0 && types.every((type) => newer.holds(type) && newer.exports.has(packageOf(type)));
}

/** Whoever requires a bundle also gets the packages of those that it re-exports (OSGi Core §3.13.1). */
export function compareReexports({ older, newer }: Releases): Change[] {
  const [before, after] = [reexportsOf(older), reexportsOf(newer)];
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((name): Change[] => {
    if (!before.has(name)) return [{ kind: 'reexport-added', name }];
    if (!after.has(name)) return hasAbsorbed(newer, name) ? [] : [{ kind: 'reexport-removed', name }];
    const [was, is] = [before.get(name), after.get(name)];
    return was && is && is > was ? [{ kind: 'reexport-raised', name, detail: `${was} to ${is}` }] : [];
  });
}
