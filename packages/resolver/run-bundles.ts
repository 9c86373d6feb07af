import { fail } from '@nx-bnd/diagnostics';
import { compareText } from '@nx-bnd/files';
import { decorateClauses, type PlacedClause, type Scope, type Settings } from '@nx-bnd/instructions';
import { compareVersions, formatRange, parseRange, withoutQualifier, type Clause, type Resource } from '@nx-bnd/osgi';
import { dependenciesFirst } from './dependency-order';
import type { Wire } from './model';
import { pairsOf } from './properties';
import type { Stocked } from './stock';

export interface RunBundle {
  readonly bundle: Stocked;
  /** Its entry in `-runbundles`. */
  readonly clause: Clause;
}

/** bnd's templates put an `${error}` there, which is meant to stop a run until the file has been resolved. */
export const WITHOUT_PLACEHOLDER: Scope = { macros: { error: () => '', warning: () => '' } };

/** Only the plain key is the resolver's to write. `-runbundles.*` hold what users add by hand. */
export function listedBundles(settings: Settings): PlacedClause[] {
  return settings.with(WITHOUT_PLACEHOLDER).clauses('-runbundles');
}

/** As bnd writes it: any qualifier of this version. */
function pinned({ resource }: Stocked): string {
  const low = withoutQualifier(resource.version);
  return formatRange({ low, high: { ...low, micro: low.micro + 1 }, includesLow: true, includesHigh: false });
}

/** Whether an entry of `-runbundles` names just this bundle. */
export function standsFor({ name, params }: Clause, bundle: Stocked | undefined): boolean {
  if (name !== bundle?.resource.symbolicName) return false;
  const version = params.get('version') ?? '';
  if (/^(snapshot|project|latest)$/.test(version)) return bundle.isOfWorkspace === true;
  const range = parseRange(version);
  return range !== undefined && formatRange(range) === pinned(bundle);
}

type Order = (byName: Resource[], wires: readonly Wire[], listedAt: (resource: Resource) => number) => Resource[];

const ORDERS: Readonly<Record<string, Order>> = {
  mergesortbynameversion: (byName, _, listedAt) => byName.sort((left, right) => listedAt(left) - listedAt(right)),
  sortbynameversion: (byName) => byName,
  leastdependenciesfirst: dependenciesFirst,
  leastdependencieslast: (byName, wires) => dependenciesFirst(byName, wires).reverse(),
  random: (byName) =>
    byName
      .map((it) => ({ it, key: Math.random() }))
      .sort((a, b) => a.key - b.key)
      .map(({ it }) => it),
};

/** `-runstartlevel`. With no `begin` above 0, no start levels are given. */
export function startLevelRule(settings: Settings): { order: string; begin: number; step: number } {
  const pairs = pairsOf(settings, '-runstartlevel');
  const rule = {
    order: pairs.get('order')?.toLowerCase() ?? 'mergesortbynameversion',
    begin: Number(pairs.get('begin') ?? 0),
    step: Math.max(0, Number(pairs.get('step') ?? 10)),
  };
  if (Object.hasOwn(ORDERS, rule.order) && Number.isInteger(rule.begin) && Number.isInteger(rule.step)) return rule;
  const { file, line } = settings.definition('-runstartlevel') ?? {};
  return fail('run-start-level', '-runstartlevel is not understood', {
    file,
    line,
    help: `write \`order=ORDER, begin=NUMBER, step=NUMBER\`, where the orders are ${Object.keys(ORDERS).join(', ')}`,
  });
}

/**
 * The entries of `-runbundles`. By default those that are there keep their order and attributes, and new ones follow.
 * As in bnd, they take the attributes of `-runbundles+`.
 */
export function orderRunBundles(
  settings: Settings,
  chosen: ReadonlyMap<Resource, Stocked>,
  wires: readonly Wire[],
): RunBundle[] {
  const listed = listedBundles(settings);
  const { order, begin, step } = startLevelRule(settings);
  const places = new Map<Resource, number>();
  for (const [resource, bundle] of chosen) {
    const exact = listed.findIndex((clause) => standsFor(clause, bundle));
    const place = exact >= 0 ? exact : listed.findIndex(({ name }) => name === resource.symbolicName);
    places.set(resource, place >= 0 ? place : listed.length);
  }
  const byName = [...chosen.keys()].sort(
    (left, right) => compareText(left.symbolicName, right.symbolicName) || compareVersions(left.version, right.version),
  );
  return ORDERS[order](byName, wires, (resource) => places.get(resource)!).map((resource, index) => {
    const bundle = chosen.get(resource)!;
    const before: Clause | undefined = listed[places.get(resource)!];
    const params = new Map(before?.params);
    if (!before || !standsFor(before, bundle))
      params.set('version', bundle.isOfWorkspace ? 'snapshot' : pinned(bundle));
    if (begin > 0) params.set('startlevel', String(begin + index * step));
    const clause = { name: resource.symbolicName, params };
    const decorated = decorateClauses([clause], settings, '-runbundles').find(({ name }) => name === clause.name);
    return { bundle, clause: decorated ?? clause };
  });
}
