import type { Entry } from '@nx-bnd/archive';
import { nearest, warning, type Report } from '@nx-bnd/diagnostics';
import { isTrue, selectors, type PlacedClause, type Selector, type Settings } from '@nx-bnd/instructions';
import { clause } from '@nx-bnd/osgi';
import type { Classpath } from '../classpath';
import { isMetadata, packageOfFolder } from '../package-names';
import type { Build } from '../types';
import { allowedHolders, candidateFor, copyPackage } from './copy-packages';

export interface Selected {
  readonly entries: Map<string, Entry>;
  /** The packages that a pattern copied. They count as the bundle's, whatever their names and `Bundle-ClassPath`. */
  readonly copied: Set<string>;
}

function privateClauses(settings: Settings): PlacedClause[] {
  return [
    ...settings.clauses('Private-Package'),
    ...settings.decorated('-privatepackage'),
    ...(settings.is('-undertest') ? settings.merged('-testpackages') : []),
    ...settings.decorated('-includepackage'),
  ];
}

/** A bnd project packs all its own classes unless its instructions say which packages they want. */
function namesPackages(settings: Settings): boolean {
  const isPackageKey = (key: string): boolean =>
    /^((Private|Export)-Package$|-(private|include)package(\.|$))/.test(key);
  return settings.keys().some(isPackageKey) || settings.is('-resourceonly');
}

/** Each pattern takes the packages that no earlier one took or refused. Returns the patterns that met none. */
function take(
  patterns: readonly Selector[],
  remaining: Map<string, string>,
  classpath: Classpath,
  into: Selected,
  report: Report,
): Selector[] {
  return patterns.filter((pattern) => {
    let unused = true;
    for (const [folder, name] of remaining) {
      if (!pattern.matches(name) || (pattern.name === '*' && isMetadata(name))) continue;
      const holders = allowedHolders(candidateFor(classpath, folder), pattern);
      if (holders.length === 0) continue;
      remaining.delete(folder);
      unused = false;
      if (pattern.negated) continue;
      copyPackage({ folder, holders }, pattern, into.entries, report);
      into.copied.add(name);
    }
    return unused;
  });
}

function reportUnused(pattern: Selector, available: readonly string[], report: Report): void {
  const isShadowed = available.some((name) => pattern.matches(name));
  const meant = nearest(pattern.name.replace(/\.\*$/, ''), available);
  report(
    warning('unused-pattern', `the private pattern ${pattern.name} selects no package`, {
      ...pattern.place,
      help: isShadowed
        ? 'an earlier pattern decides about all that it matches: move it forward, or remove it'
        : meant
          ? `did you mean ${meant}?`
          : 'correct or remove it, or put the package on the class path',
      phrase: `Unused -privatepackage instructions , no such package(s) on the class path: [${pattern.name}]`,
    }),
  );
}

/** The project's own content, and what the private patterns and then `Export-Package` take from the class path. */
export function selectPackages({ request, settings, classpath }: Build, report: Report): Selected {
  const { own } = classpath;
  const selected = { entries: new Map(request.content?.length ? own?.entries : undefined), copied: new Set<string>() };
  const takesAll = request.ownClasses !== undefined && !namesPackages(settings);
  const ownPackages = takesAll
    ? [...(own?.folders.keys() ?? [])].map(packageOfFolder).filter((name) => !isMetadata(name))
    : [];
  const privates = selectors([
    ...privateClauses(settings),
    ...ownPackages.map((name) => clause(name, { '-split-package:': 'first' })),
  ]);
  const exported = selectors(settings.clauses('Export-Package'));
  if (privates.length + exported.length === 0) return selected;

  const folders = new Set(classpath.archives.flatMap((archive) => [...archive.folders.keys()]));
  const remaining = new Map([...folders].sort().map((folder) => [folder, packageOfFolder(folder)]));
  const available = [...remaining.values()];
  for (const pattern of take(privates, remaining, classpath, selected, report))
    if (!isTrue(pattern.params.get('optional:')) && pattern.name !== '*') reportUnused(pattern, available, report);
  take(exported, remaining, classpath, selected, report);
  return selected;
}
