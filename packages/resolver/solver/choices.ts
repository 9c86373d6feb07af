import { compareVersions, Namespace, type Requirement, type Resource } from '@nx-bnd/osgi';
import { obtain } from '../collections';
import { isFragment, isOptional } from '../matching';
import type { Cause, Offer, Wire } from '../model';
import type { Catalogue } from './catalogue';
import { Fact, forbid, LAST_TIER, Option, type Choice } from './search';

/** That a resource is part of the application, or that a fragment is attached to `host`. */
export class Presence extends Fact<Cause> {
  constructor(
    readonly resource: Resource,
    readonly host: Resource,
    open: (self: Presence) => Choice<Cause>[],
  ) {
    super(() => open(this));
  }
}

/** Which provider a requirement gets, or whether a fragment joins a host. */
export interface Question extends Choice<Cause> {
  readonly owner: Presence;
  readonly options: Answer[];
  readonly requirement?: Requirement;
  readonly fragment?: Resource;
}

export class Answer extends Option<Cause> {
  declare readonly choice: Question;

  /** There is no wire where an optional requirement stays open, or a fragment stays away. */
  constructor(
    question: Question,
    implies: readonly Presence[],
    readonly wire?: Wire,
  ) {
    super(question, implies);
    question.options.push(this);
  }
}

/** The wires from the root down to a fact that holds. */
export function chainTo(presence: Presence): Wire[] {
  const chain: Wire[] = [];
  for (let fact = presence; fact.depth > 0;) {
    const { wire, choice } = fact.by as Answer;
    if (wire) chain.unshift(wire);
    fact = choice.owner;
  }
  return chain;
}

/** OSGi Core §3.14: these stay with a fragment, and all others pass to its host. */
const NON_PAYLOAD: readonly string[] = [Namespace.host, Namespace.ee, Namespace.native, Namespace.platform];

export interface Rules {
  /** These are passed over. */
  readonly waived: ReadonlySet<Requirement>;
  /** Whether it counts as a singleton. */
  isExclusive(resource: Resource): boolean;
}

/** The rules of OSGi Core §3 as facts and choices for the search, all but `uses` and substitution. */
export class Choices {
  private readonly presences = new Map<Resource, Presence>();
  private readonly attachments = new Map<Resource, Map<Resource, Presence>>();
  private readonly singletons = new Map<string, Presence[]>();

  constructor(
    private readonly catalogue: Catalogue,
    private readonly rules: Rules,
  ) {}

  present(resource: Resource): Presence {
    return obtain(this.presences, resource, () => {
      const presence = new Presence(resource, resource, (self) => this.questionsOf(self));
      const { symbolicName } = resource;
      if (this.rules.isExclusive(resource))
        exclude(
          'singleton',
          presence,
          obtain(this.singletons, symbolicName, () => []),
        );
      return presence;
    });
  }

  /** All that holds once `fragment` is attached to `host`. */
  private attached(fragment: Resource, host: Resource): Presence[] {
    const onHost = obtain(this.attachments, host, () => new Map<Resource, Presence>());
    const attachment = obtain(onHost, fragment, () => {
      const presence = new Presence(fragment, host, (self) => this.questionsOf(self));
      const versions = [...onHost.values()].filter(({ resource }) => resource.symbolicName === fragment.symbolicName);
      exclude('fragment', presence, versions);
      return presence;
    });
    return [this.present(fragment), this.present(host), attachment];
  }

  private questionsOf(owner: Presence): Question[] {
    const { resource, host } = owner;
    const requirements = this.catalogue.requirementsOf(resource).filter((it) => !this.rules.waived.has(it));
    const ask = (requirement: Requirement): Question => this.provision(owner, requirement);
    if (resource !== host) return requirements.filter(({ namespace }) => !NON_PAYLOAD.includes(namespace)).map(ask);
    if (!isFragment(resource)) {
      const fragments = this.catalogue.fragmentsOf(resource);
      return [...requirements.map(ask), ...fragments.map((fragment) => this.attachment(owner, fragment))];
    }
    // Whatever brings a fragment in attaches it too, so its host is a question only where there is none.
    const isOpen = ({ namespace }: Requirement): boolean =>
      namespace === Namespace.host ? this.catalogue.hostsOf(resource).length === 0 : NON_PAYLOAD.includes(namespace);
    return requirements.filter(isOpen).map(ask);
  }

  private provision(owner: Presence, requirement: Requirement): Question {
    const need = { requirer: owner.resource, requirement };
    const lack = (): Cause => ({ kind: 'missing', chain: chainTo(owner), need });
    const question: Question = { owner, requirement, options: [], tier: 0, lack };
    if (isOptional(requirement)) {
      new Answer(question, []);
      // Only a wire that changes a class space can ever help.
      if (requirement.namespace !== Namespace.package && requirement.namespace !== Namespace.bundle) return question;
    }
    for (const offer of this.catalogue.offersFor(requirement, owner.host)) {
      const hosts = isFragment(offer.resource) ? this.hostsInOrder(offer, owner) : [];
      for (const provider of hosts)
        new Answer(question, this.attached(offer.resource, provider), { ...need, ...offer, provider });
      if (hosts.length === 0)
        new Answer(question, [this.present(offer.resource)], { ...need, ...offer, provider: offer.resource });
    }
    return question;
  }

  /** As in bnd, a fragment that the run itself asks for takes its highest host, and any other its lowest. */
  private hostsInOrder({ resource }: Offer, asker: Presence): Resource[] {
    const { rank, problem } = this.catalogue;
    const hosts = this.catalogue.hostsOf(resource).map((offer) => offer.resource);
    if (asker.resource !== problem.root) hosts.reverse();
    const standing = (host: Resource): number => (host === asker.host || host === problem.system ? -1 : rank(host));
    return hosts.sort((left, right) => standing(left) - standing(right));
  }

  /** A framework attaches every fragment that is there to every host that fits, in its highest version. */
  private attachment(owner: Presence, fragment: Resource): Question {
    const { catalogue } = this;
    const host = owner.resource;
    const question: Question = { owner, fragment, options: [], tier: LAST_TIER };
    forbid({ facts: [new Answer(question, []), this.present(fragment)] });
    const offer = catalogue.hostsOf(fragment).find(({ resource }) => resource === host)!;
    const wire = { requirer: fragment, requirement: catalogue.hostRequirement(fragment)!, ...offer, provider: host };
    const higher = catalogue
      .fragmentsOf(host)
      .filter((it) => it.symbolicName === fragment.symbolicName && compareVersions(it.version, fragment.version) > 0);
    new Answer(question, this.attached(fragment, host), wire);
    for (const rival of higher) new Answer(question, this.attached(rival, host));
    return question;
  }
}

/** Forbids `newcomer` beside each of `rivals`, and adds it to them. */
function exclude(kind: 'singleton' | 'fragment', newcomer: Presence, rivals: Presence[]): void {
  for (const rival of rivals) {
    const facts = [rival, newcomer];
    forbid<Cause>({
      facts,
      explain: () => ({ kind, rivals: facts.map((it) => ({ resource: it.resource, chain: chainTo(it) })) }),
    });
  }
  rivals.push(newcomer);
}
