import { collect } from '@nx-bnd/diagnostics';
import type { Repositories } from '@nx-bnd/repository';

/** Whether a build can get these Maven artifacts: a Maven repository is configured, or they are on this machine. */
export async function areAtHand(offline: Repositories, coordinates: readonly string[]): Promise<boolean> {
  if (coordinates.length === 0 || offline.all.some(({ kind }) => kind === 'maven')) return true;
  const { value } = await collect(() => offline.classpath(coordinates.map((coordinate) => ({ coordinate }))));
  return value !== undefined;
}
