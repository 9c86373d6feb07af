import type { Task } from '@nx-bnd/build';
import type { Step } from '@nx-bnd/project';
import type { StepOptions } from './configured';

export type TestRequest = Pick<Task, 'tests' | 'testing' | 'planRun'>;

export function testRequestOf(step: Step, options: StepOptions): TestRequest {
  if (!step.startsWith('test')) return {};
  const { tests, coverage, debug, debugPort, forks, timeout } = options;
  return {
    tests,
    // Nx has found no result for its key, which may hold inputs that only the target names.
    testing: { coverage, debug: debug || debugPort !== undefined, debugPort, forks, timeout, rerun: true },
    planRun: async (...request) => (await import('@nx-bnd/launcher')).planTestRun(...request),
  };
}
