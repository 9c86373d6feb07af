import { compareText } from '@nx-bnd/files';
import type { ProjectRequest } from '@nx-bnd/project';
import type { Opening } from './kind';
import { sitesOf } from './search';
import { loadCnf, mavenDefaults, type Cnf } from './shared/cnf';
import { draftProject, type Draft } from './shared/outline';
import type { RemoteIncludes } from './shared/remote-includes';
import { prepareKinds } from './table';
import { runFilesIn } from './shared/run-files';

/** What the files of each requested project say, in the order of their folders. */
export async function draftProjects(
  opening: Opening,
  given: readonly ProjectRequest[],
  remote: RemoteIncludes,
): Promise<Draft[]> {
  const { root } = opening;
  const { kinds, requests } = await prepareKinds(given, opening);
  const defaults: Cnf = { instructions: mavenDefaults(root), inputs: [], diagnostics: [] };
  const cnfs = new Map<string | undefined, Cnf>([[undefined, defaults]]);
  const drafts: Draft[] = [];
  const sites = [...sitesOf(root, requests, kinds)].sort(([left], [right]) => compareText(left, right));
  for (const [, [site, overrides]] of sites) {
    const { cnf } = site;
    if (cnf !== undefined && !cnfs.has(cnf))
      cnfs.set(cnf, await loadCnf(cnf, (report) => remote.fetcher(report), remote.libraries));
    const draft = await draftProject(site, overrides, { root, inherited: cnfs.get(cnf)!, remote });
    const runFiles = await runFilesIn(site.folder, cnfs.get(cnf)!, remote);
    drafts.push(runFiles.length === 0 ? draft : { ...draft, outline: { ...draft.outline, runFiles } });
  }
  return drafts;
}
