import type { Report } from '@nx-bnd/diagnostics';
import { Headers, parseClauses } from '@nx-bnd/osgi';
import { surveyBundle } from './analysis/analyse';
import { addApiDescription } from './api-description';
import { finishBundle } from './draft';
import type { Analysis, Build, Bundle, BundleRequest } from './types';

/** A bundle whose manifest is written. Its headers stay as they are, and it gets the files that are generated. */
export async function assembleWritten(
  { manifest, entries: given }: NonNullable<BundleRequest['written']>,
  build: Build,
  report: Report,
): Promise<Bundle> {
  const entries = new Map(
    [...given].filter(([path, { file }]) => path.endsWith('.class') || !file || !build.outputs.has(file)),
  );
  const main = new Headers([['Manifest-Version', '1.0'], ...manifest.main]);
  const bundleClassPath = parseClauses(main.get('Bundle-ClassPath'));
  const content = { entries, copied: new Set<string>(), bundleClassPath, emptyFolders: [] };
  // What the survey warns of is about a manifest that is to be calculated.
  const survey = await surveyBundle(content, build, (it) => it.code === 'class-damaged' && report(it));
  const analysis: Analysis = { ...survey, exports: parseClauses(main.get('Export-Package')), imports: [] };
  const draft = { entries, main, sections: new Map(manifest.sections) };
  addApiDescription(draft, analysis, build);
  return finishBundle(draft, content, analysis, build);
}
