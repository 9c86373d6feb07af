import { collect } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import { ProjectIndex, repositorySetup, type WorkspaceOptions } from '@nx-bnd/project';
import { openRepositories, type Repositories } from '@nx-bnd/repository';
import { platformFor } from '../classpath/providers';
import { TargetPlatform } from '../classpath/target-platform';
import { builtBefore, WorkspaceWiring } from '../classpath/wiring';
import { byStep, STEPS } from '../steps/table';
import type { OpenProject } from './link';

/**
 * A release may need a plug-in that only the workspace has, which must then be built first. Only folders of JARs are
 * looked at: they cost no request, and the other kinds of repository bring along what their releases need.
 */
export async function linkThroughFolders(
  root: string,
  options: WorkspaceOptions,
  projects: readonly OpenProject[],
): Promise<void> {
  const plugins = projects.filter(({ wiring, assembly }) => wiring && !assembly);
  if (plugins.length < 2) return;
  const wiring = new WorkspaceWiring(new ProjectIndex(root, projects));
  const opened = new Map<string, Repositories>();
  const ignore = (): void => undefined;
  for (const project of plugins)
    // The project's own class path reports what is wrong with a repository.
    await collect(async () => {
      const { key, declared } = repositorySetup(root, options, project.settings.instructions);
      const folders = remembered(opened, key, () =>
        openRepositories({ ...declared, offline: true }, ignore, ({ kind }) => kind !== 'folder'),
      );
      if (!folders.all.some(({ kind }) => kind === 'folder')) return;
      const earlier = builtBefore(project);
      await (
        await TargetPlatform.of(folders)
      ).closure(wiring.of(project).open, {
        platform: platformFor(project.wiring!),
        isAnswered: (requirement) => wiring.candidates(requirement, project).some((it) => earlier.has(it.project)),
        unanswered(requirement, isOwn) {
          const candidates = isOwn
            ? []
            : wiring.candidates(requirement, project).map((it) => it.project as OpenProject);
          const needed = candidates.find((it) => !builtBefore(it).has(project));
          if (needed === undefined || earlier.has(needed)) return;
          project.dependencies.push({ project: needed, step: 'compile', place: { file: project.file } });
          builtBefore(needed).forEach((it) => earlier.add(it));
          needed.hasDependents = true;
          needed.outputs = byStep((step) => STEPS[step].writes(needed));
        },
      });
    });
}
