import type { BuildContext } from '@nx-bnd/build';
import type { Report } from '@nx-bnd/diagnostics';
import { Scratch } from '@nx-bnd/files';
import { replaceFiles, type NewFile } from '@nx-bnd/outputs';
import { exportsFolder, plannedExports, type PlannedExport, type Project } from '@nx-bnd/project';
import { openApplication, type Application } from '@nx-bnd/resolver';
import { planLaunch } from '../plan';
import { bundlesIn, contentsOf, newFile, type Exported } from './export';
import { bundlesArchive, executableJar } from './layout';
import { partsOf, type Part } from './parts';

async function pack(
  application: Application,
  { isExecutable, headers }: PlannedExport,
  scratch: Scratch,
  report: Report,
): Promise<{ parts: readonly Part[]; bytes: Buffer } | undefined> {
  if (!isExecutable) {
    const plan = await planLaunch(application, report);
    const parts = plan && partsOf(plan, application.file);
    return parts && { parts, bytes: bundlesArchive(parts) };
  }
  const contents = await contentsOf(application, scratch, report);
  if (contents === undefined) return undefined;
  const bytes = executableJar({ ...contents, headers: new Map([...contents.headers, ...Object.entries(headers)]) });
  return { parts: contents.parts, bytes };
}

/** Writes all that the project's `-export` names, or nothing. The workspace's bundles are built. */
export async function exportProject(build: BuildContext, project: Project, report: Report): Promise<Exported[]> {
  const [files, exported]: [NewFile[], Exported[]] = [[], []];
  const scratch = new Scratch();
  try {
    for (const planned of plannedExports(project)) {
      const { options } = build.workspace;
      const surroundings = { openBuild: async () => build, options, overrides: planned.overrides };
      const application = await openApplication(planned.file, surroundings, report);
      const packed = application && (await pack(application, planned, scratch, report));
      if (packed === undefined) return [];
      const { path } = planned.output;
      files.push(newFile(planned.output, packed.bytes));
      exported.push({ path, start: planned.isExecutable ? path : undefined, bundles: bundlesIn(packed.parts) });
    }
    await replaceFiles(exportsFolder(project), files);
    return exported;
  } finally {
    scratch.remove();
  }
}
