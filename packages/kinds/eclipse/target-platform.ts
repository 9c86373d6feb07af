import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { warning, type Place, type Report } from '@nx-bnd/diagnostics';
import { childNamed, childrenNamed, childText } from '@nx-bnd/files';
import { resolvePath, type Definition, type Instructions } from '@nx-bnd/instructions';
import { clause, formatClause } from '@nx-bnd/osgi';
import type { TychoBuild } from './tycho';

const SEARCH_DEPTH = 3;
const HOLDS_NO_TARGETS = /^(\..*|node_modules|src|bin|target|META-INF)$/;

function targetsBelow(folder: string, depth: number): string[] {
  const children = readdirSync(folder, { withFileTypes: true });
  const own = children.filter((it) => !it.isDirectory() && /.\.target$/.test(it.name));
  // What lies deeper in a plug-in is its content, or a fixture.
  const isLast = depth === 0 || (depth < SEARCH_DEPTH && children.some(({ name }) => name === 'META-INF'));
  const folders = isLast ? [] : children.filter((it) => it.isDirectory() && !HOLDS_NO_TARGETS.test(it.name));
  return [
    ...own.map(({ name }) => join(folder, name)),
    ...folders.flatMap(({ name }) => targetsBelow(join(folder, name), depth - 1)),
  ].sort();
}

/** By the defaults, which are made anew each time that a workspace is opened. */
const searches = new WeakMap<Instructions, string[]>();

function targetsIn(defaults: Instructions): string[] {
  if (!searches.has(defaults)) searches.set(defaults, targetsBelow(defaults.base, SEARCH_DEPTH));
  return searches.get(defaults)!;
}

interface Location extends Place {
  readonly url: string;
  readonly name: string;
}

const targetAt = (file: string, place: Place = { file }): Location => ({
  ...place,
  url: pathToFileURL(file).href,
  name: basename(file, '.target'),
});

function namedTargets(tycho: TychoBuild, folder: string, defaults: Instructions, report: Report): Location[] {
  const place = { file: tycho.poms[0].file };
  return (tycho.configuration('target-platform-configuration', 'target')?.children ?? []).flatMap((element) => {
    const path = element.name === 'file' ? tycho.expand(element.text) : undefined;
    if (path !== undefined) return [targetAt(resolvePath(folder, path), place)];
    const [artifact, classifier] = ['artifactId', 'classifier'].map((it) => tycho.expand(childText(element, it)));
    const all = targetsIn(defaults);
    const found =
      all.find((it) => basename(it, '.target') === (classifier ?? artifact)) ??
      all.find((it) => basename(dirname(it)) === artifact);
    if (found !== undefined) return [targetAt(found, place)];
    report(
      warning('target-platform', `the target definition ${artifact ?? element.text} is not in this workspace`, {
        ...place,
        help: 'name its .target file, or its repositories, in the `repositories` option',
      }),
    );
    return [];
  });
}

function p2Repositories(tycho: TychoBuild): Location[] {
  return tycho.poms.flatMap(({ file, root }) =>
    childrenNamed(childNamed(root, 'repositories'), 'repository').flatMap((it) => {
      const url = childText(it, 'layout') === 'p2' ? tycho.expand(childText(it, 'url')) : undefined;
      return url === undefined ? [] : [{ url, name: childText(it, 'id') ?? 'p2', file, line: it.line }];
    }),
  );
}

/** Eclipse keeps its choice outside the checkout, so without Tycho only a lone target definition is clearly meant. */
function loneTarget(defaults: Instructions): Location[] {
  const all = targetsIn(defaults);
  return all.length === 1 ? [targetAt(all[0])] : [];
}

/** `defaults`, and over them the repositories of the project's target platform. Projects that agree share those. */
export function withTargetPlatform(
  defaults: Instructions,
  tycho: TychoBuild,
  folder: string,
  report: Report,
): Instructions {
  // A bnd workspace has repositories of its own.
  if (defaults.file !== undefined) return defaults;
  const locations =
    tycho.poms.length === 0
      ? loneTarget(defaults)
      : [...namedTargets(tycho, folder, defaults, report), ...p2Repositories(tycho)];
  if (locations.length === 0) return defaults;
  const definitions = locations.map(({ url, name, file, line }, position): [string, Definition] => {
    const key = `-plugin.target${String(position).padStart(3, '0')}`;
    const raw = formatClause(clause('aQute.bnd.repository.p2.provider.P2Repository', { url, name, implied: 'true' }));
    return [key, { key, raw: raw.replaceAll('$', '\\$'), file, line }];
  });
  return { base: defaults.base, parent: defaults, definitions: new Map(definitions) };
}
