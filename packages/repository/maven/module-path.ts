import { remembered } from '@nx-bnd/files';
import type { ModuleDependency, ModuleRequest } from '../types';
import { nameOf, type Coordinate } from './coordinate';
import type { EffectivePom, Poms } from './effective-pom';
import { isExcluded, isTransitive, mediate, type Mediated } from './mediation';
import type { Dependency } from './pom';
import type { MavenSource } from './source';

// Maven's "Introduction to the Dependency Mechanism", for the module that is being built: its dependency management
// reaches the whole tree, its siblings come before any repository, and each artifact ends with a scope.

/** The POMs as one module sees them. */
class ManagedPoms {
  private readonly seen = new Map<EffectivePom, EffectivePom>();

  constructor(
    private readonly request: ModuleRequest,
    private readonly poms: Poms,
  ) {}

  async of(coordinate: Coordinate): Promise<EffectivePom | undefined> {
    return this.managed(this.request.sibling(coordinate) ?? (await this.poms.of(coordinate)));
  }

  known(coordinate: Coordinate): EffectivePom | undefined {
    return this.managed(this.request.sibling(coordinate) ?? this.poms.known(coordinate));
  }

  private managed(pom: EffectivePom | undefined): EffectivePom | undefined {
    const { managed } = this.request;
    if (pom === undefined || managed.size === 0) return pom;
    const manage = (it: Dependency): Dependency => {
      const rule = managed.get(nameOf(it.coordinate));
      if (rule === undefined) return it;
      const coordinate = { ...it.coordinate, version: rule.version || it.coordinate.version };
      return { ...it, coordinate, exclusions: [...it.exclusions, ...rule.exclusions] };
    };
    return remembered(this.seen, pom, () => ({ ...pom, dependencies: pom.dependencies.map(manage) }));
  }
}

/** Where two ways lead to an artifact, the earlier scope of these wins. */
const WIDEST_FIRST = ['compile', 'runtime', 'provided', 'test'];

function derivedScope(parent: string, own: string): string {
  return parent === 'compile' ? own : parent;
}

type Placed = { -readonly [Key in keyof ModuleDependency]: ModuleDependency[Key] } & { readonly mediated: Mediated };

/** All that a module depends on, in the order of Maven's class path. It reads POMs, and fetches no JAR. */
export async function modulePath(request: ModuleRequest, source: MavenSource, all: Poms): Promise<ModuleDependency[]> {
  const poms = new ManagedPoms(request, all);
  const roots = new Map(request.dependencies.map((it) => [nameOf(it.coordinate), it]));
  const published = request.dependencies.filter(({ coordinate }) => !request.sibling(coordinate));
  const winners = await source.mvn.expecting(published, () => mediate(request.dependencies, source, poms));
  const byName = new Map<string, Placed>();
  for (const mediated of winners) {
    const { coordinate, place, declared } = mediated;
    const own = declared && (roots.get(nameOf(coordinate)) ?? declared);
    const [scope, optional] = [own?.scope ?? '', own?.optional ?? true];
    byName.set(nameOf(coordinate), { coordinate, place, scope, optional, isDirect: !!own, mediated });
  }
  const changed = [...byName.values()].filter(({ isDirect }) => isDirect);
  for (const { coordinate, mediated, scope, optional } of changed)
    for (const needed of poms.known(coordinate)?.dependencies ?? []) {
      if (!isTransitive(needed) || needed.optional || isExcluded(needed.coordinate, mediated.exclusions)) continue;
      const name = nameOf(needed.coordinate);
      const child = byName.get(name);
      if (child === undefined || child.isDirect) continue;
      const offered = request.managed.get(name)?.scope || derivedScope(scope, needed.scope);
      const isWider = child.scope === '' || WIDEST_FIRST.indexOf(offered) < WIDEST_FIRST.indexOf(child.scope);
      if (!isWider && (optional || !child.optional)) continue;
      if (isWider) child.scope = offered;
      child.optional &&= optional;
      changed.push(child);
    }
  // Only a relocated artifact is reached under no name of its own.
  return [...byName.values()].map(({ mediated, ...it }) =>
    it.scope === '' ? { ...it, scope: mediated.scope, optional: false } : it,
  );
}
