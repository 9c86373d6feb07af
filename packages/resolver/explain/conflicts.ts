import { error, type Diagnostic } from '@nx-bnd/diagnostics';
import { formatVersion, Namespace } from '@nx-bnd/osgi';
import { label, nameOf, satisfies, versionOf } from '../matching';
import type { Cause, Exposure, Problem } from '../model';
import { cascade, nameIn, rangeText, wireText, filterParts } from './words';

type Of<Kind> = Extract<Cause, { kind: Kind }>;

function copyText(problem: Problem, { source }: Exposure): string {
  return `${nameOf(source.capability)} ${formatVersion(versionOf(source.capability))} from ${nameIn(problem, source.resource)}`;
}

function exposureLines(problem: Problem, packageName: string, exposure: Exposure): string[] {
  const { wires, source } = exposure;
  const lines = wires.map((wire, index) => {
    const next = wires[index + 1]?.capability;
    const isEnd = wire.capability.namespace === Namespace.package && nameOf(wire.capability) === packageName;
    if (isEnd || wire.capability.namespace === Namespace.bundle) return wireText(problem, wire);
    return `${wireText(problem, wire)}, where it uses ${next?.namespace === Namespace.package ? nameOf(next) : packageName}`;
  });
  const isImported = wires.at(-1)?.capability === source.capability;
  return cascade(isImported ? lines : [...lines, `${nameIn(problem, source.resource)} exports its own ${packageName}`]);
}

/** The change at the end of `mine` that would let it take the other's copy. */
function remedy(problem: Problem, packageName: string, mine: Exposure, other: Exposure): string[] {
  const last = mine.wires.at(-1);
  const theirs = formatVersion(versionOf(other.source.capability));
  if (last?.capability === mine.source.capability) {
    if (satisfies(last.requirement, other.source.capability)) return [];
    const { range } = filterParts(last.requirement);
    const now = range ? `, not only ${rangeText(range)}` : '';
    return [`use a build of ${last.requirer.symbolicName} whose import of ${packageName} accepts ${theirs}${now}`];
  }
  if (last?.capability.namespace === Namespace.bundle)
    return [`let ${last.requirer.symbolicName} import ${packageName} instead of getting it through Require-Bundle`];
  if (mine.source.resource === problem.system) return [];
  return [
    `add ${packageName} to the Import-Package of ${mine.source.resource.symbolicName}, so that it can give up its own copy`,
  ];
}

export function explainUses(problem: Problem, { chain, bundle, packageName, exposures }: Of<'uses'>): Diagnostic {
  const [first, second] = exposures;
  const remedies = [...remedy(problem, packageName, first, second), ...remedy(problem, packageName, second, first)];
  return error('uses-conflict', `${nameIn(problem, bundle)} would see two copies of the package ${packageName}`, {
    details: [
      ...cascade(chain.map((wire) => wireText(problem, wire))),
      ...exposures.flatMap((exposure) => [
        `${copyText(problem, exposure)}:`,
        ...exposureLines(problem, packageName, exposure).map((line) => `  ${line}`),
      ]),
    ],
    help: remedies.join('; or ') || 'both could share one copy, but the other errors rule that out: fix those first',
  });
}

export function explainSubstituted(problem: Problem, { chain, substitute }: Of<'substituted'>): Diagnostic {
  const { provider, capability, requirer } = chain.at(-1)!;
  const name = nameOf(capability);
  return error(
    'export-substituted',
    `${nameIn(problem, provider)} gives up its copy of ${name}, which ${nameIn(problem, requirer)} needs`,
    {
      details: cascade([...chain, substitute].map((wire) => wireText(problem, wire))),
      help: `let ${requirer.symbolicName} accept ${name} ${formatVersion(versionOf(substitute.capability))}, or let ${provider.symbolicName} keep its own copy`,
    },
  );
}

export function explainRivals(problem: Problem, { kind, rivals }: Of<'singleton' | 'fragment'>): Diagnostic {
  const { symbolicName } = rivals[0].resource;
  const versions = rivals.map(({ resource }) => formatVersion(resource.version)).join(' and ');
  const particulars = {
    details: rivals.flatMap(({ resource, chain }) => [
      `${label(resource)}:`,
      ...cascade(chain.map((wire) => wireText(problem, wire))).map((line) => `  ${line}`),
    ]),
    help: `widen the range at the end of one chain, so that one version of ${symbolicName} serves both`,
  };
  return kind === 'singleton'
    ? error('singleton-conflict', `${symbolicName} is a singleton, but both ${versions} are needed`, particulars)
    : error(
        'fragment-conflict',
        `a host takes one version of the fragment ${symbolicName}, but both ${versions} are needed`,
        particulars,
      );
}
