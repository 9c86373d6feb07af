export { removeOutput } from './clean';
export { listed, VERSION_CONTROL } from './contents';
export { isIntact, isRecorded, mayRestore, recordedFiles, usersFilesIn } from './inspect';
export { lendFolder } from './lend-folder';
export { earlierClasses, earlierJar } from './leftovers';
export type * from './output';
export { adopt, digestOfFile, removeEmptyFolders } from './record';
export { claimFile, replaceFiles, type NewFile } from './replace-files';
export { replaceFolder } from './replace-folder';
