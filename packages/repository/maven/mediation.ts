import { DiagnosticError, fail } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import { placed } from '../failures';
import { checked, formatCoordinate, nameOf, type Coordinate } from './coordinate';
import { extended, type EffectivePom, type Poms } from './effective-pom';
import type { Dependency } from './pom';
import type { MavenSource } from './source';
import { isMavenRange, parseMavenRange, rangeAdmits } from './version';

// Maven's "Introduction to the Dependency Mechanism": the nearest version wins, and the first among equals.

/** A dependency where it was met. `exclusions` are its own and those on the way to it. */
interface Edge extends Dependency {
  readonly parent?: Winner;
}

interface Winner {
  readonly edge: Edge;
  readonly coordinate: Coordinate;
  readonly lacksPom: boolean;
  readonly children: Winner[];
  /** Those that it needs to compile, wherever in the tree they won. */
  readonly compilesWith: Winner[];
}

export interface Mediated extends Pick<Dependency, 'coordinate' | 'scope' | 'place' | 'exclusions'> {
  /** The root that it stands for, if any. */
  readonly declared?: Dependency;
  /** The artifacts that led to it. */
  path(): readonly string[];
  readonly lacksPom: boolean;
}

type PomLookup = Pick<Poms, 'of' | 'known'>;

export const MAX_ARTIFACTS = 20_000;
const TRANSITIVE_SCOPES = ['compile', 'runtime'];
/** These hold their dependencies inside them. */
const SELF_CONTAINED = ['war', 'ear', 'rar'];

export function isTransitive({ scope }: Dependency): boolean {
  return TRANSITIVE_SCOPES.includes(scope);
}

export function tooManyArtifacts(): never {
  return fail('pom-invalid', `the dependencies number over ${MAX_ARTIFACTS}`, { help: 'exclude some of them' });
}

export function isExcluded({ group, artifact }: Coordinate, exclusions: readonly string[] = []): boolean {
  if (exclusions.length === 0) return false;
  return [`${group}:${artifact}`, `${group}:*`, `*:${artifact}`, '*:*'].some((it) => exclusions.includes(it));
}

function pathTo({ parent }: Edge): string[] {
  return parent ? [...pathTo(parent.edge), formatCoordinate(parent.coordinate)] : [];
}

const admits = (range: string, version: string): boolean => rangeAdmits(parseMavenRange(range) ?? [], version);

/** One walk of the tree, level by level. Only winners are followed, so the POMs of losers are never fetched. */
class Walk {
  readonly roots: Winner[] = [];
  private readonly winners = new Map<string, Winner>();

  constructor(
    private readonly source: MavenSource,
    private readonly poms: PomLookup,
    /** Unlike a plain version, a range binds wherever it stands. */
    private readonly ranges: Map<string, Edge[]>,
  ) {}

  /** False if a range ruled out a winner: the walk must then start again, knowing that range. */
  async run(roots: readonly Edge[]): Promise<boolean> {
    for (let level = roots; level.length > 0;) {
      const next: Edge[] = [];
      let isPrefetched = false;
      for (const edge of level) {
        if (this.visitAtOnce(edge, next)) continue;
        if (!isPrefetched) await this.prefetch(level);
        isPrefetched = true;
        if (!(await placed(edge.place, () => this.visit(edge, next, [])))) return false;
      }
      if (this.winners.size > MAX_ARTIFACTS) tooManyArtifacts();
      level = next;
    }
    return true;
  }

  /** Fetches a level's POMs side by side. Failures are ignored, so that `visit` reports them in a fixed order. */
  private async prefetch(level: readonly Edge[]): Promise<void> {
    const firsts = new Map(level.toReversed().map(({ coordinate }) => [nameOf(coordinate), coordinate]));
    await Promise.allSettled(
      [...firsts].map(async ([name, coordinate]) => {
        if (this.winners.has(name) || this.ranges.has(name)) return;
        const settled = await this.source.settle(checked(coordinate));
        if (settled) await this.poms.of(settled);
      }),
    );
  }

  /** As `visit`, for a plain version whose POM has been read. The walks of a workspace's projects meet little else. */
  private visitAtOnce(edge: Edge, next: Edge[]): boolean {
    const { coordinate } = edge;
    if (isMavenRange(coordinate.version)) return false;
    const name = nameOf(coordinate);
    const known = this.winners.get(name);
    if (known) {
      if (edge.scope === 'compile') edge.parent?.compilesWith.push(known);
      return true;
    }
    // A known POM vouches for the group, the artifact and the version, but other parts must be checked.
    const isPlain = !this.ranges.has(name) && coordinate.extension === 'jar' && coordinate.classifier === '';
    const pom = isPlain ? this.poms.known(coordinate) : undefined;
    if (pom === undefined || pom.relocation) return false;
    this.win(name, edge, coordinate, pom, next);
    return true;
  }

  private async visit(edge: Edge, next: Edge[], formerNames: readonly string[]): Promise<boolean> {
    const name = nameOf(edge.coordinate);
    const isNewRange = this.noteRange(name, edge);
    const ranges = (this.ranges.get(name) ?? []).map(({ coordinate }) => coordinate.version);
    const known = this.winners.get(name);
    if (known) {
      if (isNewRange && !admits(edge.coordinate.version, known.coordinate.version)) return false;
      if (edge.scope === 'compile') edge.parent?.compilesWith.push(known);
      return true;
    }
    const coordinate = await this.versionFor(edge, ranges);
    if (coordinate === undefined) return true;
    const pom = await this.poms.of(coordinate);
    const moved = pom?.relocation && checked({ ...coordinate, ...pom.relocation });
    if (moved && formatCoordinate(moved) !== formatCoordinate(coordinate)) {
      if (isExcluded(moved, edge.parent?.edge.exclusions)) return true;
      const goesOn = await this.visit(
        { ...edge, coordinate: moved },
        next,
        extended(formerNames, formatCoordinate(coordinate)),
      );
      const successor = this.winners.get(nameOf(moved));
      if (successor) this.winners.set(name, successor);
      return goesOn;
    }
    this.win(name, edge, coordinate, pom, next);
    return true;
  }

  private win(name: string, edge: Edge, coordinate: Coordinate, pom: EffectivePom | undefined, next: Edge[]): void {
    const winner: Winner = { edge, coordinate, lacksPom: pom === undefined, children: [], compilesWith: [] };
    this.winners.set(name, winner);
    (edge.parent?.children ?? this.roots).push(winner);
    if (edge.scope === 'compile') edge.parent?.compilesWith.push(winner);
    for (const it of SELF_CONTAINED.includes(coordinate.extension) ? [] : (pom?.dependencies ?? []))
      if (isTransitive(it) && !it.optional && !isExcluded(it.coordinate, edge.exclusions))
        next.push({
          coordinate: it.coordinate,
          scope: it.scope,
          optional: false,
          parent: winner,
          place: edge.place,
          exclusions: it.exclusions.length === 0 ? edge.exclusions : [...edge.exclusions, ...it.exclusions],
        });
  }

  private noteRange(name: string, edge: Edge): boolean {
    const { version } = edge.coordinate;
    if (!isMavenRange(version)) return false;
    const known = remembered(this.ranges, name, () => []);
    return known.every((it) => it.coordinate.version !== version) && known.push(edge) > 0;
  }

  /** Undefined for a plain version that a range elsewhere rules out. */
  private async versionFor(edge: Edge, ranges: readonly string[]): Promise<Coordinate | undefined> {
    const coordinate = checkedAlong(edge);
    if (!isMavenRange(coordinate.version))
      return ranges.every((range) => admits(range, coordinate.version)) ? coordinate : undefined;
    const version = await this.source.highestIn(coordinate, ranges);
    if (version !== undefined) return { ...coordinate, version };
    if (ranges.length === 1) this.source.notFound([{ coordinate, path: pathTo(edge) }]);
    return fail('version-conflict', `no version of ${nameOf(coordinate)} is in all of ${ranges.join(' and ')}`, {
      details: this.ranges
        .get(nameOf(coordinate))
        ?.map((it) => [...pathTo(it), formatCoordinate(it.coordinate)].join(' → ')),
      help: 'exclude it from one of them, or use other versions of what needs it',
    });
  }
}

/** A bad coordinate in someone else's POM is shown with the way to it. */
function checkedAlong(edge: Edge): Coordinate {
  try {
    return checked(edge.coordinate);
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError) || edge.parent === undefined) throw thrown;
    const details = [`needed by ${pathTo(edge).join(' → ')}`];
    throw new DiagnosticError({
      ...thrown.diagnostic,
      details,
      help: 'exclude it, or use another version of what needs it',
    });
  }
}

/** `roots` and what they need at run time, in the order of Maven's class path. */
export async function mediate(roots: readonly Dependency[], source: MavenSource, poms: PomLookup): Promise<Mediated[]> {
  const ranges = new Map<string, Edge[]>();
  let walk: Walk;
  do walk = new Walk(source, poms, ranges);
  while (!(await walk.run(roots)));
  const forCompiling = new Set(walk.roots);
  for (const winner of forCompiling) for (const needed of winner.compilesWith) forCompiling.add(needed);
  const inOrder: Winner[] = [];
  const add = (winner: Winner): void => {
    inOrder.push(winner);
    winner.children.forEach(add);
  };
  walk.roots.forEach(add);
  return inOrder.map((winner) => ({
    coordinate: winner.coordinate,
    scope: forCompiling.has(winner) ? 'compile' : 'runtime',
    place: winner.edge.place,
    exclusions: winner.edge.exclusions,
    declared: winner.edge.parent ? undefined : winner.edge,
    path: () => pathTo(winner.edge),
    lacksPom: winner.lacksPom,
  }));
}
