import { DiagnosticError, fail, type Report } from '@nx-bnd/diagnostics';
import { isFolder, isInside } from '@nx-bnd/files';
import { localPath } from './address';
import type { RepositorySpec } from './declarations';

// The baseline passes when it finds no release, so for it a search must fail rather than skip what it cannot read.

const PASSED_OVER = ['bundle-unreadable', 'listing-incomplete', 'repository-passed-over', 'stale-copy'];

/** Turns the warnings about what a search passes over into failures. */
export function strictly(report: Report): Report {
  return (diagnostic) => {
    if (PASSED_OVER.includes(diagnostic.code)) throw new DiagnosticError({ ...diagnostic, severity: 'error' });
    report(diagnostic);
  };
}

/** Git keeps no empty folder, so one in the workspace is missing from every clone until the first release. */
export function requireFolders({ kind, name, urls, place }: RepositorySpec, root: string): void {
  const folders = kind === 'osgi' ? [] : urls.filter(({ protocol }) => protocol === 'file:').map(localPath);
  for (const folder of folders.filter((it) => !isFolder(it) && !isInside(root, it)))
    fail('repository-missing', `the folder ${folder} of the repository ${name} does not exist`, {
      ...place,
      help: 'correct its path, or create it if nothing has been released yet',
    });
}
