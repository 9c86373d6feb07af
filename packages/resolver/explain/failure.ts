import { error, info, type Diagnostic } from '@nx-bnd/diagnostics';
import { Namespace, type Resource } from '@nx-bnd/osgi';
import { obtain, uniqueBy } from '../collections';
import { demandOf } from '../matching';
import type { Cause, Failure, Need } from '../model';
import type { Posed } from '../problem';
import { MAX_STEPS } from '../solver/solve';
import { explainRivals, explainSubstituted, explainUses } from './conflicts';
import { MissingExplainer } from './missing';
import { nameIn } from './words';

const MAX_CAUSES = 10;
/** The rest would be more of the same, and wording them all could take longer than the search. */
const MAX_CAUSES_READ = 200;
/** The message for these is about the bundle, and not about something to add. */
const OWN_TO_A_BUNDLE: readonly string[] = [Namespace.platform, Namespace.native];

/** The errors for a failed resolution. `usersOf` names the component references that need a service. */
export async function explainFailure(
  posed: Posed,
  { kind, causes }: Failure,
  usersOf: (need: Need) => Promise<readonly string[]> = async () => [],
): Promise<Diagnostic[]> {
  const { problem, places } = posed;
  const missing = new MissingExplainer(posed);
  const explain = async (cause: Cause): Promise<Diagnostic> => {
    if (cause.kind === 'uses') return explainUses(problem, cause);
    if (cause.kind === 'substituted') return explainSubstituted(problem, cause);
    if (cause.kind !== 'missing') return explainRivals(problem, cause);
    return missing.explain(
      cause,
      cause.need.requirement.namespace === Namespace.service ? await usersOf(cause.need) : [],
    );
  };
  // Beside a uses conflict, a substitution is only a way out that was tried.
  const hasUsesConflict = causes.some((cause) => cause.kind === 'uses');
  const telling = causes.filter((cause) => cause.kind !== 'substituted' || !hasUsesConflict);
  const explained: Diagnostic[] = [];
  for (const { cause, others } of withSharedGaps(telling.slice(0, MAX_CAUSES_READ))) {
    const first =
      ('rivals' in cause ? cause.rivals[0].chain : cause.chain)[0] ?? ('need' in cause ? cause.need : undefined);
    const { file, line } = places.get(first?.requirement) ?? [...places.values()][0] ?? {};
    const diagnostic = await explain(cause);
    const sharers = others.map((it) => nameIn(problem, it));
    const shown = sharers.slice(0, MAX_CAUSES).map((name) => `${name} needs it too`);
    const rest = sharers.length > shown.length ? [`so do ${sharers.length - shown.length} more`] : [];
    explained.push({ ...diagnostic, details: [...(diagnostic.details ?? []), ...shown, ...rest], file, line });
  }
  const distinct = uniqueBy(explained, ({ message, help }) => `${message}\n${help}`);
  const shown = distinct.slice(0, MAX_CAUSES);
  if (kind === 'exhausted') return [limitReached(posed, shown)];
  if (distinct.length === shown.length && telling.length <= MAX_CAUSES_READ) return shown;
  return [
    ...shown,
    info('more-causes', 'other choices of bundles fail for further reasons', { help: 'fix those above first' }),
  ];
}

/** What several bundles lack is one cause, with the other bundles beside it. */
function withSharedGaps(causes: readonly Cause[]): { cause: Cause; others: Resource[] }[] {
  const groups = new Map<string | Cause, { cause: Cause; others: Resource[] }>();
  for (const cause of causes) {
    const isGap = cause.kind === 'missing' && !OWN_TO_A_BUNDLE.includes(cause.need.requirement.namespace);
    const group = obtain(groups, isGap ? demandOf(cause.need.requirement) : cause, () => ({ cause, others: [] }));
    if (!isGap || group.cause.kind !== 'missing') continue;
    const { requirer } = cause.need;
    if (requirer !== group.cause.need.requirer && !group.others.includes(requirer)) group.others.push(requirer);
  }
  return [...groups.values()];
}

function limitReached({ problem, places }: Posed, latest: readonly Diagnostic[]): Diagnostic {
  const limit = (problem.maxSteps ?? MAX_STEPS).toLocaleString('en');
  const { file, line } = [...places.values()][0] ?? {};
  return error(
    'search-limit',
    `the search stopped at its limit of ${limit} steps, so it is not known whether these bundles can resolve`,
    {
      file,
      line,
      details: latest.slice(0, 5).map(({ message }) => `it was last held up because ${message}`),
      help: 'leave it fewer choices: give version ranges in -runrequires, or put unwanted versions in -runblacklist',
    },
  );
}
