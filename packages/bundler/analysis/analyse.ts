import type { Entry } from '@nx-bnd/archive';
import { packageOf, slashed } from '@nx-bnd/classfile';
import type { Report } from '@nx-bnd/diagnostics';
import type { PlacedClause } from '@nx-bnd/instructions';
import type { Clause } from '@nx-bnd/osgi';
import { copyConditional } from '../content/conditional';
import { withAnalyserMacros } from '../macros';
import { isQualifiedName } from '../package-names';
import type { Analysis, Build, Export, Survey } from '../types';
import { apiGuardianExports } from './api-guardian';
import { classSpace } from './class-space';
import { selectExports } from './exports';
import { selectImports } from './imports';
import { surveyPackages, withImplied } from './survey';
import { withUses } from './uses';

export interface Content {
  readonly entries: Map<string, Entry>;
  /** The packages that patterns copied. */
  readonly copied: ReadonlySet<string>;
  readonly bundleClassPath: readonly PlacedClause[];
  readonly emptyFolders: readonly string[];
}

export function surveyContent(
  content: Content,
  conditional: ReadonlySet<string>,
  build: Build,
  report: Report,
): Survey {
  const space = classSpace(content.entries, content.bundleClassPath, report);
  const { summaries } = build.writer;
  summaries.scanChangedFiles(space);
  const copied = new Set([...content.copied, ...conditional]);
  const survey = surveyPackages({ space, summaries, copied, conditional }, build, report);
  return withActivator(survey, withAnalyserMacros(build, content.entries, survey));
}

export function withActivator(survey: Survey, { settings }: Build): Survey {
  const activator = settings.get('Bundle-Activator')?.trim() ?? '';
  return isQualifiedName(activator)
    ? withImplied(survey, [[packageOf(slashed(activator)), 'Bundle-Activator']])
    : survey;
}

/** Finds what the content holds and needs. Conditional packages join `content.entries` until nothing more is needed. */
export async function surveyBundle(content: Content, build: Build, report: Report): Promise<Survey> {
  const { writer, jarOptions } = build;
  await writer.prepare(content.entries, jarOptions);
  if (content.bundleClassPath.length === 0) await writer.summaries.scanJarEntries(content.entries);
  for (let conditional = new Set<string>(); ;) {
    const survey = surveyContent(content, conditional, build, report);
    const added = copyConditional(survey, withAnalyserMacros(build, content.entries, survey), content.entries, report);
    if (added.length === 0) return survey;
    conditional = new Set([...conditional, ...added]);
  }
}

function allExports(survey: Survey, annotated: readonly PlacedClause[], build: Build, report: Report): Export[] {
  const exports = selectExports(survey, annotated, build, report);
  const guarded = apiGuardianExports(survey, build.settings).filter(
    ({ name }) => !exports.some((it) => it.name === name),
  );
  if (guarded.length === 0) return exports;
  const noPatterns = build.settings.with({ variables: { 'Export-Package': '', '-exportcontents': '' } });
  return [...exports, ...selectExports(survey, guarded, { ...build, settings: noPatterns }, report)];
}

export interface Wiring {
  readonly analysis: Analysis;
  /** What the imports require besides packages. */
  readonly requirements: readonly Clause[];
  /** What `@Export` says of packages, whether or not they came to be exported. */
  readonly annotated: readonly Clause[];
}

export function wirePackages(
  { entries }: Content,
  survey: Survey,
  annotated: readonly PlacedClause[],
  build: Build,
  report: Report,
): Wiring {
  const exports = allExports(survey, annotated, withAnalyserMacros(build, entries, survey), report);
  const { imports, requirements } = selectImports(
    survey,
    exports,
    withAnalyserMacros(build, entries, { ...survey, exports }),
    report,
  );
  return {
    analysis: { ...survey, imports, exports: withUses(exports, imports, survey, build) },
    requirements,
    annotated,
  };
}
