import { openArchive } from '@nx-bnd/archive';
import { slashed } from '@nx-bnd/classfile';
import { fail, warning, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import type { Settings } from '@nx-bnd/instructions';
import { requireJdk } from '@nx-bnd/jdk';
import { Release } from './api/release';
import { Surroundings } from './api/surroundings';
import { loadPolicy } from './apiconfig';
import { assess, type Assessment, type Criteria } from './assess';
import { apiTypes, checkUsage, usageSeverity, warnOfMissingTypes } from './check-usage';
import { ApiFilters, type Filter } from './filters/api-filters';
import { isComparisonId, USAGE_IDS } from './filters/problem';
import { Declarations } from './fix/declarations';
import { raiseVersions } from './fix/raise-versions';
import { verdictResult } from './results';
import { scopeOf } from './scope';
import { handleShortfall, type Edits, type Shortfall } from './shortfalls';
import { Sources } from './sources';
import type { BaselineOptions, BaselineResult } from './types';
import { compareReleases } from './verdict';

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
  readonly options: BaselineOptions;
  /** What paths in messages start from. */
  readonly root: string;
  /** How the user asks for `--fix`. */
  readonly fixCommand: string;
}

function openRelease(path: string, surroundings: Surroundings, twin?: Release): Release {
  const archive = openArchive(path);
  const release = new Release(archive, surroundings, twin);
  if (release.symbolicName !== undefined || release.exports.size > 0) return release;
  return fail('not-a-bundle', `${path} is not an OSGi bundle, so it has no versions to compare`, {
    file: path,
    help: 'name a JAR whose manifest has Bundle-SymbolicName and Export-Package',
  });
}

async function resultOf({ bundle, packages }: Assessment, sources: Sources): Promise<BaselineResult> {
  return {
    bundle: await verdictResult(bundle, sources),
    packages: await Promise.all(packages.map((verdict) => verdictResult(verdict, sources))),
  };
}

async function shortfallsOf(
  assessment: Assessment,
  result: BaselineResult,
  sources: Sources,
  settings?: Settings,
): Promise<Shortfall[]> {
  const selector = settings && (await import('@nx-bnd/instructions')).selector;
  const selects = (pattern: string, name: string): boolean => selector!(pattern).matches(name);
  const declarations = new Declarations(sources, settings && { settings, selects });
  const results = [...result.packages, result.bundle];
  return [...assessment.packages, assessment.bundle].flatMap((verdict, index) => {
    const level = verdict.shortfall;
    if (level === undefined) return [];
    const isBundle = verdict.kind === 'bundle';
    const changes = (isBundle ? results : [results[index]]).flatMap((it) => it.changes);
    const causes = changes.filter((it) => it.level === level && !it.ignoredBy);
    return [
      {
        verdict,
        level,
        causes,
        declarations: isBundle
          ? declarations.ofBundle()
          : declarations.ofPackage(
              verdict.name,
              compareReleases(verdict.newVersion!, assessment.bundle.newVersion!) === 0,
            ),
      },
    ];
  });
}

/** `-fixupmessages` and `-failok` apply to a baseline as to a build. */
async function fixedUp(problems: Diagnostic[], settings: Settings | undefined): Promise<Diagnostic[]> {
  return settings && problems.length > 0 ? (await import('@nx-bnd/bundler')).fixUp(problems, settings) : problems;
}

/** Whether this run would have found the problem that a filter names, if it existed. */
function wasChecked({ id, type }: Filter, releases: readonly Release[], compared: boolean): boolean {
  if (!Object.values<number>(USAGE_IDS).includes(id)) return compared && isComparisonId(id);
  const types = releases.flatMap(({ space }) => space.type(slashed(type ?? '')) ?? []);
  return types.every(({ ancestors }) => [...ancestors.values()].every(Boolean));
}

/** Judges each bundle against its previous release. Writes filters and versions, where the rules or options say so. */
export async function baseline(request: BaselineRequest, report: Report): Promise<BaselineResult[]> {
  const { candidates, folder, options } = request;
  const severity = usageSeverity(options.usageProblems);
  const policy = await loadPolicy(folder, options, report);
  const sources = new Sources(request.sourcepath);
  const filters = new ApiFilters(folder, sources);
  const classpath = [...(options.classpath ?? []), ...request.classpath];
  const surroundings = new Surroundings(requireJdk('read the types that an API inherits from'), classpath);
  const edits: Edits = { raises: [], filters: [], notes: [] };
  const results: BaselineResult[] = [];
  const releases: Release[] = [];

  for (const candidate of candidates) {
    const newer = openRelease(candidate.newer, surroundings);
    const older = candidate.older === undefined ? undefined : openRelease(candidate.older, surroundings, newer);
    const scope = await scopeOf(candidate.settings);
    const criteria: Criteria = { scope, policy, filters, excludeInternal: options.excludeInternal ?? false };
    releases.push(newer);
    await checkUsage(newer, criteria, sources, severity, report);
    if (!older) continue;
    const assessment = assess({ older, newer }, criteria);
    warnOfMissingTypes([...apiTypes(newer, criteria), ...apiTypes(older, criteria)], report);
    const result = await resultOf(assessment, sources);
    results.push(result);
    const handling = { ...request, policy, filters, fix: options.fix ?? false };
    const shortfalls = await shortfallsOf(assessment, result, sources, candidate.settings);
    const problems = shortfalls.flatMap((shortfall) => handleShortfall(shortfall, handling, edits) ?? []);
    (await fixedUp(problems, candidate.settings)).forEach(report);
  }

  for (const filter of filters.unused.filter((it) => wasChecked(it, releases, results.length === candidates.length)))
    report(
      warning('filter-unused', `the filter ${filter.id} for ${filter.type ?? filter.path} matches no problem`, {
        file: filter.file,
        line: filter.element.line,
        help: 'delete it',
      }),
    );
  if (edits.filters.length > 0) filters.add(edits.filters, releases[0].symbolicName ?? releases[0].archive.name);
  raiseVersions(edits.raises);
  edits.notes.forEach(report);
  return results;
}
