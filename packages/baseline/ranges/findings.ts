import { displayPath, error, info, type Diagnostic } from '@nx-bnd/diagnostics';
import { counted } from '@nx-bnd/files';
import { formatRange, formatVersion, type Version } from '@nx-bnd/osgi';
import { shortName } from '../compare/wording';
import type { WrittenRange } from '../fix/declarations';
import type { Replacement } from '../fix/raise-versions';
import type { Sources } from '../sources';
import type { RangeResult } from '../types';
import { compareReleases } from '../verdict';
import type { Judgement } from './judge';
import type { Offer } from './offers';
import { labelOf } from './provider';
import type { Wire } from './requirements';

const MOST_LISTED = 10;

export interface Finding {
  readonly wire: Wire;
  readonly judgement: Judgement;
  /** The version that the code was compiled against. */
  readonly compiled?: Version;
  readonly written: WrittenRange;
}

export interface Wording {
  readonly sources: Sources;
  readonly root: string;
  readonly fix: boolean;
  readonly fixCommand: string;
}

export async function rangeResult({ wire, judgement }: Finding, sources: Sources): Promise<RangeResult> {
  const lowest = 'lowest' in judgement ? judgement.lowest : undefined;
  const suggested =
    judgement.status === 'too-low' ? judgement.needed : judgement.status === 'too-high' ? judgement.enough : undefined;
  const missing = (judgement.status === 'too-low' ? judgement.gaps : []).map(
    async ({ subject, fault, since, user, from }) => ({
      subject,
      fault,
      since: since ? formatVersion(since.version) : null,
      usedBy: shortName(user.name),
      ...(await sources.placeOf(user, from)),
    }),
  );
  return {
    header: wire.header,
    name: wire.name,
    range: formatRange(wire.range),
    status: judgement.status,
    lowestVersion: lowest ? formatVersion(lowest.version) : null,
    provider: lowest ? labelOf(lowest.resource) : null,
    suggestedVersion: suggested ? formatVersion(suggested) : null,
    missing: await Promise.all(missing),
  };
}

function clauseFor({ name, attribute, range }: Wire, low: Version): string {
  return `${name};${attribute}="${formatRange({ ...range, low, includesLow: true })}"`;
}

/** Undefined where the bound is computed, or where raising it would spoil another requirement that shares it. */
export function replacementFor(finding: Finding, all: readonly Finding[]): Replacement | undefined {
  const { wire, judgement, written } = finding;
  const needed = judgement.status === 'too-low' ? judgement.needed : undefined;
  if (!needed) return undefined;
  if (written.bareName) return { excerpt: written.bareName, text: clauseFor(wire, needed) };
  const { digits, version } = written.bound ?? {};
  const { low, includesLow } = wire.range;
  if (!digits || !version || compareReleases(version, low) !== 0 || low.qualifier !== '' || !includesLow)
    return undefined;
  const sharers = all.filter(
    ({ written: { bound } }) => bound?.file === digits.file && bound.digits?.offsets[0] === digits.offsets[0],
  );
  const isMet = (it: Finding): boolean =>
    it === finding || (it.compiled !== undefined && compareReleases(it.compiled, needed) >= 0);
  return sharers.every(isMet) ? { excerpt: digits, text: formatVersion(needed), version: needed } : undefined;
}

function offerText({ header, name }: Wire, { resource, version }: Offer): string {
  return `${name} ${formatVersion(version)}${header === 'Import-Package' ? ` from ${labelOf(resource)}` : ''}`;
}

function gapLines({ missing }: RangeResult, root: string): string[] {
  const lines = missing.map(({ subject, fault, since, usedBy, file, line }) => {
    const place = file ? `  (${displayPath(file, root)}${line ? `:${line}` : ''})` : '';
    return `${subject} ${fault}${since ? ` until ${since}` : ''}, and ${usedBy} ${/abstract|final/.test(fault) ? 'relies on the opposite' : 'uses it'}${place}`;
  });
  return lines.length > MOST_LISTED + 1
    ? [...lines.slice(0, MOST_LISTED), `and ${lines.length - MOST_LISTED} more`]
    : lines;
}

function advice({ wire }: Finding, needed: Version | undefined, isFixable: boolean, { fixCommand }: Wording): string {
  if (!needed)
    return `no lower bound can shut that release out: have the version of ${wire.name} raised with its API, or do without these`;
  const clause = `${wire.header}: ${clauseFor(wire, needed)}`;
  return isFixable
    ? `run \`${fixCommand}\`, or write ${clause}`
    : `write ${clause} by hand: its bound is computed or shared, so --fix leaves it`;
}

/** What to say about a finding. With `--fix`, one that is fixable counts as fixed. */
export function diagnosticOf(
  finding: Finding,
  result: RangeResult,
  isFixable: boolean,
  wording: Wording,
): Diagnostic | undefined {
  const { wire, judgement, written } = finding;
  const subject = `${wire.header} ${wire.name}`;
  if (judgement.status === 'too-high') {
    const message = `${subject} asks for ${formatVersion(wire.range.low)}, but the code links against ${result.suggestedVersion} too`;
    const help = `if it needs no later fix or behaviour, write ${clauseFor(wire, judgement.enough)}`;
    return info('range-too-high', message, { ...written.place, help });
  }
  if (judgement.status !== 'too-low') return undefined;
  const about = { ...written.place, details: gapLines(result, wording.root) };
  if (isFixable && wording.fix)
    return info('range-raised', `${subject} now asks for ${result.suggestedVersion}`, about);
  const message = `${wire.header} accepts ${offerText(wire, judgement.lowest)}, which the code does not link against`;
  return error('range-too-low', message, { ...about, help: advice(finding, judgement.needed, isFixable, wording) });
}

/** One line for a terminal. */
export function summarizeRanges(bundle: string, ranges: readonly RangeResult[]): string {
  const count = (...statuses: string[]): number => ranges.filter(({ status }) => statuses.includes(status)).length;
  const [checked, tooLow, unchecked] = [count('ok', 'too-low', 'too-high'), count('too-low'), count('unchecked')];
  const names = ranges.filter(({ status }) => status === 'unchecked').map(({ name }) => name);
  const rest = unchecked > 0 ? `; no repository has a bundle for ${names.join(', ')}` : '';
  return `${bundle}: ${counted(checked, 'range')} checked, ${tooLow || 'none'} too low${rest}`;
}
