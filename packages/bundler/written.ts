import { folderOf, type Entries } from '@nx-bnd/archive';
import { error, warning, type Report } from '@nx-bnd/diagnostics';
import { glob } from '@nx-bnd/instructions';
import { clause, formatClauses, Headers, parseClauses } from '@nx-bnd/osgi';
import { surveyBundle } from './analysis/analyse';
import { annotate } from './annotate';
import { addApiDescription } from './api-description';
import { finishBundle } from './draft';
import { moduleInfoEntries } from './extras/module-info';
import { makeNamesPortable } from './portable-names';
import type { Analysis, Build, Bundle, BundleRequest, Draft } from './types';

const SERVICE_COMPONENT = 'Service-Component';

/** OSGi Compendium §112.4.1: only the last part of a path may have wildcards. */
function pathsMatching(written: string, entries: Entries): string[] {
  const pattern = written.replace(/^\.?\//, '');
  if (!pattern.includes('*')) return entries.has(pattern) ? [pattern] : [];
  const matches = glob(pattern.replace(/[^\w*/.-]/g, '\\$&'));
  return [...entries.keys()].filter((path) => folderOf(path) === folderOf(pattern) && matches(path));
}

/** As under Tycho, a description that the project has already stays as it is. */
async function addComponents(
  { entries, main }: Draft,
  folder: string,
  analysis: Analysis,
  build: Build,
  report: Report,
): Promise<void> {
  const generated = await annotate(entries, analysis, build, report);
  const components = parseClauses(generated.headers.get(SERVICE_COMPONENT)).map(({ name }) => name);
  const moved = (path: string): string => path.replace(/^OSGI-INF\//, () => (folder ? `${folder}/` : ''));
  for (const [path, entry] of generated.entries) {
    const target = components.includes(path) ? moved(path) : path;
    if (path.startsWith('OSGI-INF/') && !entries.has(target)) entries.set(target, entry);
  }
  const written = parseClauses(main.get(SERVICE_COMPONENT));
  const named = new Set(written.flatMap(({ name }) => pathsMatching(name, entries)));
  const unnamed = components.map(moved).filter((path) => !named.has(path));
  if (unnamed.length > 0) main.set(SERVICE_COMPONENT, formatClauses([...written, ...unnamed.map((it) => clause(it))]));
}

function checkComponents({ entries, main }: Draft, { settings }: Build, report: Report): void {
  for (const { name } of parseClauses(main.get(SERVICE_COMPONENT)))
    if (pathsMatching(name, entries).length === 0)
      report(
        (name.includes('*') ? warning : error)(
          'component-missing',
          `Service-Component names ${name}, which is not in the bundle`,
          {
            file: settings.instructions.file,
            help: 'add it to bin.includes, or turn on DS annotations in .settings/org.eclipse.pde.ds.annotations.prefs',
          },
        ),
      );
}

/** The module says what the manifest says, but takes its services from the instructions where they name any. */
function addModuleInfo(draft: Draft, analysis: Analysis, build: Build, report: Report): void {
  const main = new Headers(draft.main);
  for (const header of ['Require-Capability', 'Provide-Capability']) {
    const value = build.settings.get(header);
    if (value) main.set(header, value);
  }
  for (const [path, entry] of moduleInfoEntries({ ...draft, main }, analysis, [], build, report))
    draft.entries.set(path, entry);
}

/** A bundle whose manifest is written. Its headers stay as they are, and it gets the files that are generated. */
export async function assembleWritten(
  { manifest, entries: given, componentFolder, describesApi }: NonNullable<BundleRequest['written']>,
  build: Build,
  report: Report,
): Promise<Bundle> {
  const entries = new Map(
    [...given].filter(([path, { file }]) => path.endsWith('.class') || !file || !build.outputs.has(file)),
  );
  makeNamesPortable(entries, report);
  const main = new Headers([['Manifest-Version', '1.0'], ...manifest.main]);
  if (main.has('Bundle-Version')) main.set('Bundle-Version', build.settings.get('Bundle-Version')!);
  const bundleClassPath = parseClauses(main.get('Bundle-ClassPath'));
  const content = { entries, copied: new Set<string>(), bundleClassPath, emptyFolders: [] };
  // What the survey warns of is about a manifest that is to be calculated.
  const survey = await surveyBundle(content, build, (it) => it.code === 'class-damaged' && report(it));
  const analysis: Analysis = { ...survey, exports: parseClauses(main.get('Export-Package')), imports: [] };
  const draft = { entries, main, sections: new Map(manifest.sections) };
  if (componentFolder !== undefined) await addComponents(draft, componentFolder, analysis, build, report);
  checkComponents(draft, build, report);
  if (describesApi !== false) addApiDescription(draft, analysis, build, { asEclipse: true, evenIfEmpty: describesApi });
  if (build.settings.definition('-jpms-module-info')) addModuleInfo(draft, analysis, build, report);
  return finishBundle(draft, content, analysis, build);
}
