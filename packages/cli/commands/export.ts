import { resolve } from 'node:path';
import { describeExport, exportApplication } from '@nx-bnd/launcher';
import { APPLICATION_OPTIONS, applicationOf } from '../application';
import { wrongUsage, type Command } from '../command';

const command: Command = {
  summary: 'Write an application as an executable JAR, or as a folder of bundles',
  usage: 'FILE.bndrun',
  positionals: [1, 1],
  options: {
    output: { description: 'The JAR to write. Any other name is a folder', value: 'X.jar', short: 'o' },
    sbom: { description: 'Also write a CycloneDX bill of materials', value: 'FILE.json' },
    ...APPLICATION_OPTIONS,
  },
  emptyFields: { exports: [] },
  async run(invocation) {
    const { cwd, value, report } = invocation;
    const [output, sbom] = ['output', 'sbom'].map((option) => {
      const path = value(option);
      return path === '' ? wrongUsage(`--${option} is empty`, 'name a file') : path && resolve(cwd, path);
    });
    const application = await applicationOf(invocation);
    const exported = application && (await exportApplication(application, { output, sbom }, report));
    return { fields: { exports: exported ? [exported] : [] }, text: exported && describeExport(exported, cwd) };
  },
};

export default command;
