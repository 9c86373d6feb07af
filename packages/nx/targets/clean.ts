import { PLUGIN } from '../options';
import type { FolderContext, Targets } from './context';

export function cleanTargets({ names }: Pick<FolderContext, 'names'>): Targets {
  const metadata = { description: 'Remove what nx-bnd made' };
  return { [names.clean]: { executor: `${PLUGIN}:clean`, cache: false, metadata } };
}
