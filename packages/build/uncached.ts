import { distinct, info, type Diagnostic } from '@nx-bnd/diagnostics';
import type { Project, Step } from '@nx-bnd/project';

/** What keeps these steps of a project from being cached or up to date, each with the line that causes it. */
export function uncachedReasons(project: Project, steps = Object.keys(project.inputs) as Step[]): Diagnostic[] {
  return distinct(
    steps.flatMap((step) =>
      project.inputs[step].flatMap((input) =>
        input.kind !== 'untracked'
          ? []
          : info('not-cached', `the ${step} step runs every time, because of ${input.what}`, {
              file: input.place?.file ?? project.file,
              line: input.place?.line,
              help: /^(-include|the download)|nx-bnd lock/.test(input.what)
                ? 'pin it with `nx-bnd lock`, or keep a copy in the workspace'
                : 'write the value out, or pass it in with ${env;NAME}',
            }),
      ),
    ),
  );
}
