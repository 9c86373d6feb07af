import { basename } from 'node:path';
import { warning, type Report } from '@nx-bnd/diagnostics';
import { compareText } from '@nx-bnd/files';
import { firstMatch, selectors, type PlacedClause, type Selector } from '@nx-bnd/instructions';
import {
  cleanUpVersion,
  compareVersions,
  formatVersion,
  isDirective,
  parseLooseVersion,
  parseVersion,
  withoutQualifier,
} from '@nx-bnd/osgi';
import type { Build, Export, Survey } from '../types';
import { expandParams, matchPackages, removeUnwanted, type Match } from './patterns';

/** The version of exports that have none: the bundle's, without a qualifier that changes from build to build. */
function defaultVersion({ settings }: Build): string | undefined {
  if (settings.is('-nodefaultversion')) return undefined;
  const written = settings.get('Bundle-Version')?.trim() || '0';
  const version = parseVersion(written);
  return version ? formatVersion(withoutQualifier(version)) : cleanUpVersion(written);
}

function reportOtherVersion({ name, selector }: Match, ours: string, { classpath }: Build, report: Report): void {
  const exporter = classpath.exporter(name, true);
  const theirs = exporter?.params.get('version');
  const [own, other] = [parseLooseVersion(ours), parseLooseVersion(theirs ?? '')];
  if (exporter === undefined || !own || !other || compareVersions(own, other) === 0) return;
  report(
    warning(
      'version-conflict',
      `${name} is exported at ${ours}, but ${basename(exporter.archive.origin)} exports it at ${theirs}`,
      {
        ...selector.place,
        help: 'give both the same version, since importers may be built against either',
        phrase: `Version for package ${name} is set to different values in the source (${ours}) and in the manifest (${theirs}).`,
      },
    ),
  );
}

/** The header wins over what the package declares, and that wins over a manifest on the class path. */
function describeExport(match: Match, survey: Survey, build: Build, report: Report): Export {
  const { name, selector } = match;
  const declared = survey.packages.get(name)?.declared;
  const exporter = build.classpath.exporter(name, survey.packages.has(name));
  const params = new Map([...(declared?.params ?? []), ...selector.params]);
  const ownVersion = params.get('version');
  if (ownVersion !== undefined) reportOtherVersion(match, ownVersion, build, report);
  for (const [key, value] of exporter?.params ?? []) if (!isDirective(key) && !params.has(key)) params.set(key, value);
  expandParams(params, selector, build.settings.with({ variables: { '@package': name } }));
  removeUnwanted(params);

  const version = params.get('version') ?? defaultVersion(build);
  const origin = selector.params.has('version')
    ? (selector.place?.file ?? 'the instructions')
    : ownVersion
      ? declared?.origin
      : exporter?.origin;
  const versionOrigin = params.has('version') ? origin : undefined;
  if (version !== undefined) params.set('version', cleanUpVersion(version));
  return { name, params, types: selector.types, place: selector.place, versionOrigin };
}

/**
 * As in bnd, `@Export` acts as a pattern after the written ones. Where one of those has taken or refused its package
 * already, it adds an export that takes nothing from the package's own declaration.
 */
function lateExport({ name, place }: PlacedClause, earlier: Selector, build: Build, report: Report): Export {
  const version = defaultVersion(build);
  const outcome = earlier.negated ? `is exported in spite of ${earlier.name}` : `is also selected by ${earlier.name}`;
  report(
    warning('export-overlap', `${name} has @Export and ${outcome}, which adds an export at ${version ?? '0.0.0'}`, {
      ...earlier.place,
      help: earlier.negated
        ? 'to keep it private, name it in full in -privatepackage'
        : 'narrow the pattern, or name the package in full before it',
      phrase: `Export-Package duplicate package name (${name}) that uses the default version because no version is specified`,
    }),
  );
  const params = new Map(version === undefined ? [] : [['version', version]]);
  return { name, params: earlier.negated ? params : params.set('uses:', ''), place };
}

/** `annotated` are the packages with `@Export`. They count unless they are private by name. */
export function selectExports(
  survey: Survey,
  annotated: readonly PlacedClause[],
  build: Build,
  report: Report,
): Export[] {
  const { settings } = build;
  const patterns = selectors([...settings.clauses('Export-Package'), ...settings.clauses('-exportcontents')]);
  const privates = [...settings.clauses('Private-Package'), ...settings.decorated('-privatepackage')];
  const named = new Set([...privates, ...patterns].map(({ name }) => name));
  const undecided: PlacedClause[] = [];
  const late: Export[] = [];
  for (const clause of annotated.filter(({ name }) => !named.has(name))) {
    const earlier = firstMatch(patterns, clause.name);
    if (earlier) late.push(lateExport(clause, earlier, build, report));
    else undecided.push(clause);
  }
  const annotations = new Map(annotated.map((clause) => [clause.name, clause]));
  const withAnnotation = ({ name, selector }: Match): Match => {
    const { params = [], types = [] } = annotations.get(name) ?? {};
    const joined = {
      params: new Map([...params, ...selector.params]),
      types: new Map([...types, ...(selector.types ?? [])]),
    };
    return { name, selector: { ...selector, ...joined } };
  };
  return matchPackages([...patterns, ...selectors(undecided)], survey.packages.keys(), 'Export-Package', report)
    .map((match) => describeExport(withAnnotation(match), survey, build, report))
    .concat(late)
    .sort((left, right) => compareText(left.name, right.name));
}
