import { dotted } from '@nx-bnd/classfile';
import { formatVersion, type Version } from '@nx-bnd/osgi';
import { LEVELS, levelOf, type Change } from './compare/change';
import { describeChange } from './compare/wording';
import { memberArgument } from './filters/problem';
import type { Sources } from './sources';
import type { ChangeResult, VerdictResult } from './types';
import type { Verdict } from './verdict';

function changeResult(change: Change): ChangeResult {
  const { kind, type, member, excuse } = change;
  return {
    kind,
    level: levelOf(change),
    type: type && dotted(type.name),
    member: type && member && memberArgument(type.name, member),
    message: describeChange(change),
    ignoredBy: excuse,
  };
}

async function changeResults(changes: readonly Change[], sources: Sources): Promise<ChangeResult[]> {
  if (sources.isEmpty) return changes.map(changeResult);
  const results: ChangeResult[] = [];
  for (const change of changes) {
    const declaring = [change.owner, change.type].find((it) => it && sources.fileOf(it.file));
    const result = changeResult(change);
    results.push(declaring ? { ...result, ...(await sources.placeOf(declaring.file, change.member)) } : result);
  }
  return results;
}

/** A verdict as plain data, with the gravest changes first. */
export async function verdictResult(verdict: Verdict, sources: Sources): Promise<VerdictResult> {
  const text = (version: Version | undefined): string | null => (version ? formatVersion(version) : null);
  const ordered = LEVELS.toReversed().flatMap((level) => verdict.changes.filter((it) => levelOf(it) === level));
  return {
    name: verdict.name,
    delta: verdict.delta,
    oldVersion: text(verdict.oldVersion),
    newVersion: text(verdict.newVersion),
    suggestedVersion: text(verdict.required),
    mismatch: verdict.shortfall !== undefined,
    changes: await changeResults(ordered, sources),
  };
}
