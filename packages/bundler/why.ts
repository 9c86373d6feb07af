import { dotted, findMentions, memberLabel, parseClass, type Mention } from '@nx-bnd/classfile';
import { formatClause } from '@nx-bnd/osgi';
import { without } from './headers/package-headers';
import { SourcePlaces } from './source-places';
import type { Analysis, BundleClass } from './types';

/** One reason for an import. */
export interface Cause {
  readonly class: string;
  readonly member?: string;
  /** The type that it names, where a single one can be told. */
  readonly type?: string;
  readonly how: Mention['how'] | 'proxy' | 'other';
  readonly file?: string;
  readonly line?: number;
}

export interface Explanation {
  readonly package: string;
  readonly imported: boolean;
  /** The import's clause as the manifest has it. */
  readonly clause?: string;
  /** Sentences on why it is imported or not, and where its range comes from. */
  readonly reasons: readonly string[];
  readonly causes: readonly Cause[];
}

function causesIn(summary: BundleClass, packageName: string, sources: SourcePlaces): Cause[] {
  const isReferred = summary.traits.referred.includes(packageName);
  if (!isReferred && summary.traits.reflection === undefined) return [];
  const owner = parseClass(summary.entry);
  const name = dotted(owner.name);
  const causes = findMentions(owner, packageName).map(({ member, type, how }): Cause => ({
    class: name,
    member: member && memberLabel(member),
    type,
    how,
    ...sources.placeOf(owner, member),
  }));
  return causes.length === 0 && isReferred ? [{ class: name, how: 'other', ...sources.placeOf(owner) }] : causes;
}

function proxyCauses({ classes }: Analysis): Cause[] {
  return classes.all.flatMap(({ name, traits }) =>
    (traits.reflection?.proxied ?? []).map((face): Cause => ({
      class: dotted(name),
      type: dotted(face),
      how: 'proxy',
    })),
  );
}

function reasonsFor(name: string, { imports, exports, packages, referred, implied }: Analysis): string[] {
  const imported = imports.find((it) => it.name === name);
  const isExported = exports.some((it) => it.name === name);
  if (imported === undefined) {
    if (isExported)
      return [
        'The bundle exports it. An export is imported too only if it has a version of its own, another package here uses it, and it needs nothing private.',
      ];
    if (packages.has(name)) return ['The bundle holds it as a private package.'];
    if (!referred.has(name)) return ['Nothing in the bundle refers to it.'];
    return [
      'The bundle refers to it, but Import-Package or -noimportjava leaves it out, or a required bundle or the host provides it.',
    ];
  }
  const { selector, rangeReason } = imported;
  const where = selector.place?.file ? ` (${selector.place.file}:${selector.place.line})` : '';
  return [
    ...(isExported ? ['The bundle exports it, and imports it too so that the framework may use another copy.'] : []),
    ...(implied.has(name) ? [`${dotted(implied.get(name)!)} needs it.`] : []),
    referred.has(name)
      ? `The pattern ${selector.name}${where} lets it in.`
      : `No class refers to it, but Import-Package names it${where}.`,
    rangeReason,
  ];
}

/** Why the bundle imports a package, or does not. */
export function explainImport(
  name: string,
  analysis: Analysis,
  sourcepath: readonly string[],
  base: string,
): Explanation {
  const sources = new SourcePlaces(sourcepath, base);
  const imported = analysis.imports.find((it) => it.name === name);
  const others = analysis.classes.all.filter((summary) => summary.traits.package !== name);
  const direct = others.flatMap((summary) => causesIn(summary, name, sources));
  const onlyByProxy = direct.length === 0 && analysis.referred.has(name) && !analysis.implied.has(name);
  return {
    package: name,
    imported: imported !== undefined,
    clause: imported && formatClause(without(imported)),
    reasons: reasonsFor(name, analysis),
    causes: onlyByProxy ? proxyCauses(analysis) : direct,
  };
}
