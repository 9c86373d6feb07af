import { isSynthetic, type Bundle, type Repository } from '@nx-bnd/repository';

/** The bundles that these repositories list. */
export async function bundlesIn(repositories: readonly Repository[]): Promise<Bundle[]> {
  const listed = await Promise.all(repositories.map((repository) => repository.bundles()));
  return listed.flat().filter((bundle) => !isSynthetic(bundle));
}
