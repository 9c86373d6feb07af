import { error, type Diagnostic } from '@nx-bnd/diagnostics';
import type { TestCase } from '@nx-bnd/jvm';
import type { Project } from '@nx-bnd/project';

const ASKS_WORKSPACE = /aQute\.bnd\.remoteworkspace\.|aQute\.launchpad\.LaunchpadBuilder\.<clinit>/;

/** bnd's Launchpad gets its bundles from a server inside bnd's own build, and fails obscurely where there is none. */
export function launchpadProblems(cases: readonly TestCase[], { name, file, settings }: Project): Diagnostic[] {
  if (!cases.some(({ trace = '' }) => ASKS_WORKSPACE.test(trace))) return [];
  const place = settings.definition('-remoteworkspace');
  return [
    error('test-launchpad', `tests of ${name} use Launchpad, which needs the server of -remoteworkspace`, {
      file: place?.file ?? file,
      line: place?.line,
      details: ['nx-bnd starts no such server'],
      help: 'keep the workspace open in Bndtools, which serves it, or move these tests to a bundle with Test-Cases',
    }),
  ];
}
