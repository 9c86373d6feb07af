import { resolve } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { describeExport, exportApplication, exportProject } from '@nx-bnd/launcher';
import { executorOf } from '@nx-bnd/nx';
import { openApplication } from '@nx-bnd/resolver';

interface ExportOptions {
  readonly bndrun?: string;
  readonly output?: string;
  readonly sbom?: string;
}

export default executorOf<ExportOptions>(async ({ options, root, build, report, project }) => {
  const [bndrun, output, sbom] = [options.bndrun, options.output, options.sbom].map((it) =>
    it ? resolve(root, it) : undefined,
  );
  if (bndrun === undefined) {
    if (output ?? sbom)
      fail('invalid-option', 'output and sbom are for one .bndrun file, not for -export', {
        help: "run that file's own target, export-NAME",
      });
    return (await exportProject(build, project(), report)).map((it) => describeExport(it, root)).join('\n');
  }
  const surroundings = { openBuild: async () => build, options: build.workspace.options };
  const application = await openApplication(bndrun, surroundings, report);
  const exported = application && (await exportApplication(application, { output, sbom }, report));
  return exported && describeExport(exported, root);
});
