import { Namespace, type Resource } from '@nx-bnd/osgi';
import { append, obtain } from '../collections';
import { isReexport, nameOf, wantedName } from '../matching';
import type { Offer } from '../model';
import type { Catalogue } from './catalogue';
import type { Answer, Presence, Question } from './choices';

/** One copy of a package, or a capability that has `uses`, as some bundle sees it. */
export interface Source extends Offer {
  readonly provider: Resource;
  /** The wires from that bundle to it. */
  readonly route: readonly Answer[];
}

/** The decisions of one bundle and of its attached fragments. */
export interface Space {
  readonly presence: Presence;
  readonly answers: Answer[];
  readonly imports: Map<string, Answer[]>;
  readonly exports: Map<string, Offer[]>;
  readonly requires: Answer[];
  /** Wires outside the wiring namespaces. */
  readonly generics: Answer[];
}

/** Which copy of each package every bundle sees under one complete wiring (OSGi Core §3.9.4). */
export class ClassSpaces {
  readonly spaces = new Map<Resource, Space>();
  private readonly views = new Map<Resource, Map<string, Source[]>>();

  constructor(
    private readonly catalogue: Catalogue,
    hosts: readonly Presence[],
    answers: readonly Answer[],
  ) {
    for (const presence of hosts) {
      const space = { presence, answers: [], imports: new Map(), exports: new Map(), requires: [], generics: [] };
      this.spaces.set(presence.resource, space);
      addExports(space, presence.resource);
    }
    for (const answer of answers) {
      const { wire, choice } = answer;
      const space = this.spaces.get(choice.owner.host);
      space?.answers.push(answer);
      if (space === undefined || wire === undefined) continue;
      const { namespace } = wire.capability;
      if (choice.fragment) addExports(space, choice.fragment);
      else if (namespace === Namespace.package) append(space.imports, nameOf(wire.capability), answer);
      else if (namespace === Namespace.bundle) space.requires.push(answer);
      else if (namespace !== Namespace.host) space.generics.push(answer);
    }
  }

  /** The copies that `bundle` loads `name` from: more than one if the package is split. */
  view(bundle: Resource, name: string): readonly Source[] {
    const known = obtain(this.views, bundle, () => new Map<string, Source[]>());
    return obtain(known, name, () => this.search(bundle, name, new Set()));
  }

  /**
   * The copies that the `uses` of `bundle` stand for. Where it both imports and requires a package, classes come from
   * the import, but the frameworks' resolver judges by the required copy, and so must we.
   */
  used(bundle: Resource, name: string): readonly Source[] {
    const space = this.spaces.get(bundle);
    const shadowed = space?.requires.length && space.imports.has(name) ? this.required(bundle, name) : [];
    return shadowed.length > 0 ? shadowed : this.view(bundle, name);
  }

  /** The copies that come to `bundle` through `Require-Bundle`. */
  required(bundle: Resource, name: string, visited = new Set([bundle]), onlyReexported = false): Source[] {
    return (this.spaces.get(bundle)?.requires ?? []).flatMap((answer) => {
      const { provider, requirement } = answer.wire!;
      if (onlyReexported && !isReexport(requirement)) return [];
      if (visited.has(provider) || !this.catalogue.packagesThrough(provider).has(name)) return [];
      visited.add(provider);
      const sources = this.spaces.get(provider)?.exports.has(name)
        ? this.search(provider, name, visited)
        : this.required(provider, name, visited, true);
      return through(answer, sources);
    });
  }

  /** Every package that may come to `bundle` through `Require-Bundle`. */
  requiredNames(bundle: Resource): Set<string> {
    const requires = this.spaces.get(bundle)?.requires ?? [];
    return new Set(requires.flatMap(({ wire }) => [...this.catalogue.packagesThrough(wire!.provider)]));
  }

  /** The decisions of `bundle` that could change what it sees of `name`, had they been otherwise. */
  bearingOn(bundle: Resource, name: string): Answer[] {
    return this.spaces.get(bundle)?.answers.filter(({ choice }) => this.bearsOn(choice, name)) ?? [];
  }

  private bearsOn({ fragment, requirement, options }: Question, name: string): boolean {
    if (fragment !== undefined)
      return (
        fragment.capabilities.some((it) => it.namespace === Namespace.package && nameOf(it) === name) ||
        fragment.requirements.some(
          (it) => it.namespace === Namespace.bundle || (it.namespace === Namespace.package && wantedName(it) === name),
        )
      );
    if (requirement?.namespace === Namespace.package)
      return options.some(({ wire }) => wire && nameOf(wire.capability) === name);
    return (
      requirement?.namespace === Namespace.bundle &&
      options.some(({ wire }) => wire && this.catalogue.packagesThrough(wire.provider).has(name))
    );
  }

  private search(bundle: Resource, name: string, visited: Set<Resource>): Source[] {
    const imported = this.spaces.get(bundle)?.imports.get(name)?.[0];
    if (imported === undefined) return this.local(bundle, name, visited);
    return through(imported, this.local(imported.wire!.provider, name, visited));
  }

  private local(bundle: Resource, name: string, visited: Set<Resource>): Source[] {
    const own = this.spaces.get(bundle)?.exports.get(name) ?? [];
    return [
      ...own.map((offer) => ({ ...offer, provider: bundle, route: [] })),
      ...this.required(bundle, name, visited.add(bundle)),
    ];
  }
}

function through(answer: Answer, sources: readonly Source[]): Source[] {
  return sources.map((source) => ({ ...source, route: [answer, ...source.route] }));
}

function addExports({ exports }: Pick<Space, 'exports'>, resource: Resource): void {
  for (const capability of resource.capabilities)
    if (capability.namespace === Namespace.package) append(exports, nameOf(capability), { resource, capability });
}
