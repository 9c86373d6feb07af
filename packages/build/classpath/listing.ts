import { Namespace } from '@nx-bnd/osgi';
import type { Bundle, Repository } from '@nx-bnd/repository';

/** bnd's indexes describe each release inside a multi-release JAR as a resource that has no file. */
function isSynthetic({ resource }: Bundle): boolean {
  const identity = resource.capabilities.find(({ namespace }) => namespace === Namespace.identity);
  return identity?.attributes.get('type') === 'bnd.synthetic';
}

/** The bundles that these repositories list. */
export async function bundlesIn(repositories: readonly Repository[]): Promise<Bundle[]> {
  const listed = await Promise.all(repositories.map((repository) => repository.bundles()));
  return listed.flat().filter((bundle) => !isSynthetic(bundle));
}
