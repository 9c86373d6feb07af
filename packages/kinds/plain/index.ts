import { join } from 'node:path';
import type { ProjectKind } from '../kind';
import { bndFileIn, BUILDPATH_HELP, readBndFile } from '../shared/bnd-file';
import { BND_FILE } from '../shared/find-cnf';

/** A `bnd.bnd` outside a bnd workspace, with Maven's folders and its transitive class path. */
export const plainKind: ProjectKind = {
  name: 'plain',
  markers: [BND_FILE],
  conventions: {
    content: 'whole',
    bringsDependencies: true,
    passesOnClasspath: true,
    competesWithReleases: false,
    missingPackageHelp: BUILDPATH_HELP,
  },
  nests: true,
  fileIn: bndFileIn,
  // bnd reads no bnd.bnd beside cnf.
  isMisplaced: ({ folder }, finder) => finder.cnfIn(folder) !== undefined,
  resourceFolders: (folder, set) => [join(folder, 'src', set, 'resources')],
  read: readBndFile,
};
