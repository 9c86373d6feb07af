import type { Report } from '@nx-bnd/diagnostics';
import type { PlacedClause } from '@nx-bnd/instructions';
import { clause } from '@nx-bnd/osgi';
import { includeResources } from '@nx-bnd/resources';
import type { Content } from '../analysis/analyse';
import { arrangeContent } from '../extras';
import { withAnalyserMacros } from '../macros';
import { isPackageFolder, packageOfFolder } from '../package-names';
import { makeNamesPortable } from '../portable-names';
import type { Build } from '../types';
import { selectPackages } from './select-packages';

/** `Bundle-ClassPath` with the JARs that `lib:=true` adds. */
function withLibraries(written: readonly PlacedClause[], libraries: readonly string[]): PlacedClause[] {
  const added = libraries.filter((path) => !written.some(({ name }) => name === path)).map((path) => clause(path));
  return [...(written.length === 0 && added.length > 0 ? [clause('.')] : written), ...added];
}

/** The files that the instructions name: packages first, then resources. */
export async function gatherContent(build: Build, report: Report): Promise<Content> {
  const { entries: existing, copied } = selectPackages(withAnalyserMacros(build, new Map(), {}), report);
  const { settings } = withAnalyserMacros(build, existing, {});
  const { mergePlugins, download } = build.request;
  const { outputs, classpath } = build;
  const included = await includeResources(
    { settings, classpath: classpath.archives, existing, outputs, mergePlugins, download },
    report,
  );
  const { entries, emptyFolders } = included;
  makeNamesPortable(entries, report);
  for (const folder of emptyFolders.filter(isPackageFolder)) copied.add(packageOfFolder(folder));
  const bundleClassPath = withLibraries(settings.clauses('Bundle-ClassPath'), included.bundleClassPath);
  return arrangeContent({ entries, copied, bundleClassPath, emptyFolders }, build, report);
}
