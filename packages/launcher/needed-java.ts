import { openArchive } from '@nx-bnd/archive';
import type { Settings } from '@nx-bnd/instructions';

const NAMED_RELEASE = /(?:JavaSE-|\(osgi\.ee=JavaSE\)\s*\(version>?=)(?:1\.)?(\d+)/g;

/** Where a text names several, any of them will do. 0 if it names none. */
function oldestIn(text: string | undefined): number {
  const releases = [...(text ?? '').matchAll(NAMED_RELEASE)].map(([, release]) => Number(release));
  return releases.length === 0 ? 0 : Math.min(...releases);
}

/** The release of Java that `-runee` and the bundles ask for. */
export function neededJava(settings: Settings, bundles: readonly string[]): number {
  const asked = bundles.flatMap((file) => {
    const headers = openArchive(file).manifest?.main;
    return ['Require-Capability', 'Bundle-RequiredExecutionEnvironment'].map((name) => oldestIn(headers?.get(name)));
  });
  return Math.max(oldestIn(settings.get('-runee')), ...asked);
}
