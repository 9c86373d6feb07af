import { dotted } from '@nx-bnd/classfile';
import { formatVersion, type Version } from '@nx-bnd/osgi';
import { LEVELS, levelOf, type Change } from './compare/change';
import type { Releases } from './compare/packages';
import { describeChange } from './compare/wording';
import { problemsOfChange } from './filters/breaks';
import { memberArgument } from './filters/problem';
import type { Sources } from './sources';
import type { ChangeResult, VerdictResult } from './types';
import type { Verdict } from './verdict';

function changeResult(change: Change, releases: Releases): ChangeResult {
  const { kind, type, member, excuse } = change;
  const problem = levelOf(change) === 'major' ? problemsOfChange(change, releases)[0] : undefined;
  return {
    kind,
    level: levelOf(change),
    type: type && dotted(type.name),
    member: type && member && memberArgument(type.name, member),
    message: describeChange(change),
    ignoredBy: excuse,
    filter: problem && { id: problem.id, type: problem.type, arguments: problem.args },
  };
}

async function changeResults(
  changes: readonly Change[],
  releases: Releases,
  sources: Sources,
): Promise<ChangeResult[]> {
  if (sources.isEmpty) return changes.map((change) => changeResult(change, releases));
  const results: ChangeResult[] = [];
  for (const change of changes) {
    const declaring = [change.owner, change.type].find((it) => it && sources.fileOf(it.file));
    const result = changeResult(change, releases);
    results.push(declaring ? { ...result, ...(await sources.placeOf(declaring.file, change.member)) } : result);
  }
  return results;
}

/** A verdict as plain data, with the gravest changes first. */
export async function verdictResult(verdict: Verdict, releases: Releases, sources: Sources): Promise<VerdictResult> {
  const text = (version: Version | undefined): string | null => (version ? formatVersion(version) : null);
  const ordered = LEVELS.toReversed().flatMap((level) => verdict.changes.filter((it) => levelOf(it) === level));
  return {
    name: verdict.name,
    delta: verdict.delta,
    oldVersion: text(verdict.oldVersion),
    newVersion: text(verdict.newVersion),
    suggestedVersion: text(verdict.required),
    mismatch: verdict.shortfall !== undefined,
    changes: await changeResults(ordered, releases, sources),
  };
}
