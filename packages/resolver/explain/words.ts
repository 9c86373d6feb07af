import {
  formatRange,
  Namespace,
  parseVersion,
  ZERO_VERSION,
  type Filter,
  type Requirement,
  type Resource,
  type VersionRange,
} from '@nx-bnd/osgi';
import { filterOf, label, nameAttribute, termsOf, versionAttribute, wantedName } from '../matching';
import type { Problem, Wire } from '../model';

/** For each namespace: what a bundle does with such a requirement, and what the thing is called. */
const WORDS: Readonly<Record<string, readonly [verb: string, noun: string]>> = {
  [Namespace.package]: ['imports', 'package'],
  [Namespace.bundle]: ['requires', 'bundle'],
  [Namespace.identity]: ['requires', 'bundle'],
  [Namespace.host]: ['is a fragment of', 'host'],
  [Namespace.service]: ['needs', 'service'],
};

export function formatFilter(filter: Filter): string {
  if ('operands' in filter) return `(${filter.kind}${filter.operands.map(formatFilter).join('')})`;
  if (filter.kind === '!') return `(!${formatFilter(filter.operand)})`;
  return `(${filter.attribute}${filter.kind === 'like' ? `=${filter.parts.join('*')}` : filter.kind + filter.value})`;
}

/** A requirement's filter, read back into the header that it came from. */
export interface FilterParts {
  readonly name?: string;
  readonly range?: VersionRange;
  /** The terms that are neither name nor range. */
  readonly others: readonly Filter[];
}

export function filterParts(requirement: Requirement): FilterParts {
  const name = wantedName(requirement);
  const others: Filter[] = [];
  let range: VersionRange | undefined;
  for (const term of termsOf(filterOf(requirement))) {
    const isNegated = term.kind === '!';
    const inner = isNegated ? term.operand : term;
    const isOn = (attribute: string): boolean => 'attribute' in inner && inner.attribute === attribute;
    const isVersion = isOn(versionAttribute(requirement.namespace));
    const version = isVersion && 'value' in inner ? parseVersion(inner.value) : undefined;
    const sofar = range ?? { low: ZERO_VERSION, includesLow: true, includesHigh: false };
    if (version && inner.kind === (isNegated ? '<=' : '>='))
      range = { ...sofar, low: version, includesLow: !isNegated };
    else if (version && inner.kind === (isNegated ? '>=' : '<='))
      range = { ...sofar, high: version, includesHigh: !isNegated };
    else if (version && term.kind === '=')
      range = { low: version, high: version, includesLow: true, includesHigh: true };
    else if (term.kind === '=' && term.value === name && isOn(nameAttribute(requirement.namespace))) continue;
    else if (!(isVersion && term.kind === 'like')) others.push(term);
  }
  return { name, range, others };
}

export function rangeText(range: VersionRange): string {
  const text = formatRange(range);
  return range.high === undefined && range.includesLow ? `${text} or later` : range.high ? text : `above ${text}`;
}

export function nounOf({ namespace }: Requirement): string {
  return WORDS[namespace]?.[1] ?? namespace;
}

/** As in `package com.acme [1.0.0,2.0.0)`. */
export function wanted(requirement: Requirement): string {
  const { name, range, others } = filterParts(requirement);
  return [nounOf(requirement), name, range && rangeText(range), ...others.map(formatFilter)].filter(Boolean).join(' ');
}

export function nameIn({ root, system }: Problem, resource: Resource): string {
  if (resource === root) return resource.symbolicName;
  return resource === system ? 'the system bundle' : label(resource);
}

/** As in `cart 1.0.0 imports package com.acme`. */
export function asks(problem: Problem, requirer: Resource, requirement: Requirement): string {
  const verb = requirer === problem.root ? 'requires' : (WORDS[requirement.namespace]?.[0] ?? 'needs');
  return `${nameIn(problem, requirer)} ${verb} ${wanted(requirement)}`;
}

export function wireText(problem: Problem, { requirer, requirement, resource, provider }: Wire): string {
  const host = provider === resource ? '' : `, attached to ${nameIn(problem, provider)}`;
  return `${asks(problem, requirer, requirement)} → ${nameIn(problem, resource)}${host}`;
}

const LONGEST_CHAIN = 20;

/** Each line hangs from the one before. */
export function cascade(lines: readonly string[]): string[] {
  const kept = [...lines];
  const surplus = lines.length - LONGEST_CHAIN;
  if (surplus > 1) kept.splice(LONGEST_CHAIN / 2, surplus, `… ${surplus} more steps`);
  return kept.map((line, depth) => (depth === 0 ? line : `${'  '.repeat(depth - 1)}└ ${line}`));
}
