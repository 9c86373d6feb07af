import { join } from 'node:path';
import { dotted, type Member } from '@nx-bnd/classfile';
import type { Diagnostic } from '@nx-bnd/diagnostics';
import { isFile, readText } from '@nx-bnd/files';
import type { Version } from '@nx-bnd/osgi';
import type { JavaType } from './api/java-type';
import type { Release } from './api/release';
import type { Assessment } from './assess';
import type { ChangeKind } from './compare/change';
import { subjectLabel } from './compare/wording';
import type { ApiFilters } from './filters/api-filters';
import { ELEMENTS, SINCE_IDS, withElement } from './filters/ids';
import { filterAdvice, memberArgument, type Problem } from './filters/problem';
import type { Severity } from './severity';
import type { Sources } from './sources';
import { compareReleases, type Verdict } from './verdict';

const API_TOOLS_NATURE = 'org.eclipse.pde.api.tools.apiAnalysisNature';
const ADDITIONS: readonly ChangeKind[] = [
  'type-added',
  'member-added',
  'abstract-method-added',
  'required-element-added',
];
const TAG = /(?:^|[\r\n])[\s*/]*@since\b[ \t]*([^\r\n]*?)[ \t]*(?:\*+\/|[\r\n]|$)/;
const NUMBERS = /(\d+)(?:\.(\d+))?((?:\.\w+)*)/;

export interface SinceCheck {
  readonly severity: Severity;
  /** New API must have the tag. Otherwise only the tags that it has are checked. */
  readonly isRequired: boolean;
  /** As in Eclipse, the tag is the bundle's major and minor version, and nothing else will do. */
  readonly isStrict: boolean;
  readonly sources: Sources;
  readonly filters: ApiFilters;
}

interface Addition {
  readonly type: JavaType;
  readonly member?: Member;
}

/** Whether Eclipse checks the `@since` tags of this project. */
export function usesApiTools(folder: string, filters: ApiFilters): boolean {
  const file = join(folder, '.project');
  return filters.concern('since') || (isFile(file) && readText(file).text.includes(API_TOOLS_NATURE));
}

/** What lies inside a new type needs no tag of its own. */
function additionsIn({ name, delta, changes }: Verdict, newer: Release): Addition[] {
  const all: readonly Addition[] =
    delta === 'added'
      ? [...newer.package(name)!.types.values()].filter(({ file }) => newer.isApi(file)).map((type) => ({ type }))
      : changes.flatMap(({ kind, type, member, owner = type }) =>
          ADDITIONS.includes(kind) && type && owner === type ? [{ type, member }] : [],
        );
  const newTypes = new Set(all.flatMap(({ type, member }) => (member ? [] : [type.name])));
  return all.filter(({ type }) => !newTypes.has(type.file.nesting?.outerName ?? ''));
}

/** The version that the release will have once it is high enough. */
function coming({ newVersion, required }: Verdict): Version {
  return required && compareReleases(required, newVersion!) > 0 ? required : newVersion!;
}

const twoNumbers = ({ major, minor }: Version): string => `${major}.${minor}`;

/** `accepted` starts with the version to advise. */
function faultOf(
  tag: string | undefined,
  accepted: readonly string[],
  check: SinceCheck,
): { id: number; args: string[]; what: string } | undefined {
  const [expected] = accepted;
  if (tag === undefined)
    return check.isRequired ? { id: SINCE_IDS.missing, args: [], what: 'has no @since tag' } : undefined;
  const [numbers, major, minor, rest] = NUMBERS.exec(tag) ?? [];
  if (check.isStrict && (minor === undefined || rest))
    return {
      id: SINCE_IDS.malformed,
      args: [tag],
      what: `has "@since ${tag}", which is not a major and a minor version`,
    };
  if (numbers === undefined || accepted.includes(`${Number(major)}.${Number(minor ?? 0)}`)) return undefined;
  return { id: SINCE_IDS.wrong, args: [tag, tag.replace(numbers, expected)], what: `has "@since ${tag}"` };
}

function problemsOf({ type, member }: Addition, id: number, args: readonly string[]): Problem[] {
  const outer = member ? undefined : type.file.nesting?.outerName;
  const element = member?.isInitializer ? 'constructor' : member || outer ? type.kind : 'bundle';
  const label = member ? memberArgument(type.name, member) : dotted(type.name);
  const problem = { id: withElement(id, ELEMENTS[element]), source: type.file, args: [...args, label] };
  return [type.name, outer ?? []].flat().map((name) => ({ ...problem, type: dotted(name) }));
}

/** The `@since` tags of new API, where its source is at hand. */
export async function checkSinceTags(
  { packages, bundle }: Assessment,
  newer: Release,
  check: SinceCheck,
): Promise<Diagnostic[]> {
  const { severity, sources, filters, isStrict } = check;
  if (!severity || sources.isEmpty) return [];
  const diagnostics: Diagnostic[] = [];
  for (const verdict of packages.filter(({ newVersion }) => newVersion)) {
    // Before the versions are raised, a tag may name either the one that is declared or the one that is needed.
    const versions = isStrict
      ? [coming(bundle)]
      : [coming(verdict), coming(bundle), verdict.newVersion!, bundle.newVersion!];
    const accepted = versions.map(twoNumbers).filter((it, index) => it !== '0.0' || index === versions.length - 1);
    for (const addition of additionsIn(verdict, newer)) {
      const declaration = await sources.declarationOf(addition.type.file, addition.member);
      const fault = declaration && faultOf(TAG.exec(declaration.javadoc ?? '')?.[1], accepted, check);
      const problems = fault ? problemsOf(addition, fault.id, fault.args) : [];
      if (!fault || filters.cover(problems)) continue;
      diagnostics.push(
        severity('since-tag', `${subjectLabel(addition)} is new in ${accepted[0]}, but ${fault.what}`, {
          file: sources.fileOf(addition.type.file),
          line: declaration.line,
          help: `write "@since ${accepted[0]}" in its Javadoc, or ${filterAdvice(problems[0])}`,
        }),
      );
    }
  }
  return diagnostics;
}
