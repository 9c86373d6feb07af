import { openArchive } from '@nx-bnd/archive';
import { fail, warning, type Diagnostic, type Place, type Report } from '@nx-bnd/diagnostics';
import type { Settings } from '@nx-bnd/instructions';
import { requireJdkFor } from '@nx-bnd/jdk';
import { Release, type ReleaseOptions } from './api/release';
import { Surroundings } from './api/surroundings';
import { loadPolicy } from './apiconfig';
import { assess, type Assessment, type Criteria } from './assess';
import type { Releases } from './compare/packages';
import { checkSteps } from './excess';
import { ApiFilters } from './filters/api-filters';
import { unusedFilters, type Compared } from './filters/unused';
import { declarationsIn, type Declaration } from './fix/declarations';
import { raiseVersions } from './fix/raise-versions';
import { verdictResult } from './results';
import { scopeOf } from './scope';
import { severityOf } from './severity';
import { handleShortfall, type Edits, type Shortfall } from './shortfalls';
import { checkSinceTags, usesApiTools } from './since';
import { Sources } from './sources';
import type { BaselineOptions, BaselineResult } from './types';
import { apiTypes, checkUsage, warnOfMissingTypes } from './usage/check-usage';
import { compareReleases, type Verdict } from './verdict';

export interface Candidate {
  /** The JAR to judge. */
  readonly newer: string;
  /** Its previous release. Without one, only its use of restricted types is checked. */
  readonly older?: string;
  /** The instructions that it was built by. */
  readonly settings?: Settings;
}

/** The bundles of one project, which share its `.apiconfig`, its `.api_filters` and its sources. */
export interface BaselineRequest {
  readonly candidates: readonly Candidate[];
  readonly folder: string;
  readonly sourcepath: readonly string[];
  readonly classpath: readonly string[];
  /** The Java that the project needs, whose types it may inherit from. */
  readonly javaRelease?: number;
  readonly options: BaselineOptions;
  /** What paths in messages start from. */
  readonly root: string;
  /** How the user asks for `--fix`. */
  readonly fixCommand: string;
}

function openRelease(path: string, surroundings: Surroundings, options: ReleaseOptions): Release {
  const archive = openArchive(path);
  const release = new Release(archive, surroundings, options);
  if (release.symbolicName !== undefined || release.exports.size > 0) return release;
  return fail('not-a-bundle', `${path} is not an OSGi bundle, so it has no versions to compare`, {
    file: path,
    help: 'name a JAR whose manifest has Bundle-SymbolicName and Export-Package',
  });
}

async function resultOf(
  { bundle, packages }: Assessment,
  { newer, settings }: Candidate,
  releases: Releases,
  sources: Sources,
): Promise<BaselineResult> {
  return {
    file: settings?.instructions.file ?? newer,
    bundle: await verdictResult(bundle, releases, sources),
    packages: await Promise.all(packages.map((verdict) => verdictResult(verdict, releases, sources))),
  };
}

type Declared = (verdict: Verdict) => Declaration[];

async function declaredVersions({ bundle }: Assessment, sources: Sources, settings?: Settings): Promise<Declared> {
  const declarations = await declarationsIn(sources, settings);
  return ({ kind, name, newVersion }) =>
    kind === 'bundle'
      ? declarations.ofBundle()
      : declarations.ofPackage(name, compareReleases(newVersion!, bundle.newVersion!) === 0);
}

function shortfallsOf(assessment: Assessment, result: BaselineResult, declared: Declared): Shortfall[] {
  const results = [...result.packages, result.bundle];
  return [...assessment.packages, assessment.bundle].flatMap((verdict, index) => {
    const level = verdict.shortfall;
    if (level === undefined) return [];
    const changes = (verdict.kind === 'bundle' ? results : [results[index]]).flatMap((it) => it.changes);
    const causes = changes.filter((it) => it.level === level && !it.ignoredBy);
    return [{ verdict, level, causes, declarations: declared(verdict) }];
  });
}

/** `-fixupmessages` and `-failok` apply to a baseline as to a build. */
export async function fixedUp(problems: Diagnostic[], settings: Settings | undefined): Promise<Diagnostic[]> {
  return settings && problems.length > 0 ? (await import('@nx-bnd/bundler')).fixUp(problems, settings) : problems;
}

/** Judges each bundle against its previous release. Writes filters and versions, where the rules or options say so. */
export async function baseline(request: BaselineRequest, report: Report): Promise<BaselineResult[]> {
  const { candidates, folder, options } = request;
  const { excludeInternal = false, sourceCompatibility } = options;
  const severities = {
    usage: severityOf('usage problems', options.usageProblems),
    since: severityOf('problems with @since tags', options.sinceTags),
    steps: severityOf('problems with steps', options.stepProblems),
  };
  const policy = await loadPolicy(folder, options, report);
  const sources = new Sources(request.sourcepath);
  const filters = new ApiFilters(folder, sources);
  const classpath = [...(options.classpath ?? []), ...request.classpath];
  const surroundings = new Surroundings(
    requireJdkFor(request.javaRelease, 'read the types that an API inherits from'),
    classpath,
  );
  const edits: Edits = { raises: [], filters: [], notes: [] };
  const results: BaselineResult[] = [];
  const bundles: Compared[] = [];
  const isStrict = usesApiTools(folder, filters);
  const since = { severity: severities.since, isStrict, isRequired: isStrict || !!options.sinceTags, sources, filters };

  for (const candidate of candidates) {
    const newer = openRelease(candidate.newer, surroundings, { excludeInternal });
    const older =
      candidate.older === undefined
        ? undefined
        : openRelease(candidate.older, surroundings, { excludeInternal, twin: newer });
    const criteria: Criteria = { scope: await scopeOf(candidate.settings), policy, filters, excludeInternal };
    bundles.push({ newer, older });
    await checkUsage(newer, criteria, sources, severities.usage, report);
    if (!older) continue;
    const releases = { older, newer, sourceCompatibility };
    const assessment = assess(releases, criteria);
    warnOfMissingTypes([...apiTypes(newer, criteria), ...apiTypes(older, criteria)], report);
    const result = await resultOf(assessment, candidate, releases, sources);
    results.push(result);
    const declared = await declaredVersions(assessment, sources, candidate.settings);
    const placeOf = (verdict: Verdict): Place => {
      const [{ file, line } = { file: undefined, line: undefined }] = declared(verdict);
      return { file, line };
    };
    const handling = { ...request, policy, filters, fix: options.fix ?? false };
    const problems = [
      ...shortfallsOf(assessment, result, declared).flatMap((it) => handleShortfall(it, handling, edits) ?? []),
      ...checkSteps(assessment, releases, { severity: severities.steps, policy, filters, placeOf }),
      ...(await checkSinceTags(assessment, newer, since)),
    ];
    (await fixedUp(problems, candidate.settings)).forEach(report);
  }

  for (const filter of unusedFilters(filters, bundles))
    report(
      warning('filter-unused', `the filter ${filter.id} for ${filter.type ?? filter.path} matches no problem`, {
        file: filter.file,
        line: filter.element.line,
        help: 'delete it',
      }),
    );
  if (edits.filters.length > 0)
    filters.add(edits.filters, bundles[0].newer.symbolicName ?? bundles[0].newer.archive.name);
  raiseVersions(edits.raises);
  edits.notes.forEach(report);
  return results;
}
