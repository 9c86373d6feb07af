import { resolve } from 'node:path';
import { resolveFile } from '@nx-bnd/resolver';
import { APPLICATION_OPTIONS, applicationOf } from '../application';
import { wrongUsage, type Command } from '../command';

const command: Command = {
  summary: 'Compute the bundles that an application needs, or explain why it cannot start',
  usage: 'FILE.bndrun',
  positionals: [1, 1],
  options: {
    write: { description: 'Update -runbundles in the file, and leave the rest of it alone' },
    check: { description: 'Fail if -runbundles is out of date' },
    graph: { description: 'Write the wiring as an HTML page', value: 'FILE.html' },
    ...APPLICATION_OPTIONS,
  },
  emptyFields: { runBundles: [] },
  async run(invocation) {
    const { cwd, flag, value, report } = invocation;
    const [write, check, graph] = [flag('write'), flag('check'), value('graph')];
    if (write && check) wrongUsage('--write and --check exclude each other', 'give one of them');
    const application = await applicationOf(invocation);
    const result =
      application && (await resolveFile(application, { write, check, graph: graph && resolve(cwd, graph) }, report));
    return { fields: { runBundles: result?.runBundles ?? [] }, text: result?.text };
  },
};

export default command;
