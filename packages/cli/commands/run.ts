import { runApplication } from '@nx-bnd/launcher';
import { APPLICATION_OPTIONS, applicationOf } from '../application';
import type { Command } from '../command';

const command: Command = {
  summary: 'Start an application in its OSGi framework',
  usage: 'FILE.bndrun',
  positionals: [1, 1],
  options: APPLICATION_OPTIONS,
  async run(invocation) {
    const application = await applicationOf(invocation);
    if (application) await runApplication(application, { quiet: invocation.json }, invocation.report);
    return {};
  },
};

export default command;
