import type { Project } from '@nx-bnd/project';
import { tasksFor } from '../schedule';
import type { Task } from '../task';
import { hasTestRuns } from './test-runs';

/** The projects' tests of both kinds, or of `only` one, the bundles of `built`, and every task that those need. */
export function testTasks(
  projects: readonly Project[],
  request: Omit<Task, 'project' | 'step'>,
  { only, built = [] }: { only?: 'plain' | 'osgi'; built?: readonly Project[] } = {},
): Task[] {
  const all = [
    ...tasksFor(only === 'osgi' ? [] : projects, 'test'),
    ...tasksFor(only === 'plain' ? [] : projects.filter(hasTestRuns), 'test-osgi'),
    ...tasksFor(built, 'bundle'),
  ];
  const distinct = new Map(all.map((task) => [`${task.step} ${task.project.folder}`, task]));
  return [...distinct.values()].map((task) => (task.step.startsWith('test') ? { ...task, ...request } : task));
}
