export { removeOutput } from './clean';
export { listed, VERSION_CONTROL } from './contents';
export {
  isAsRecorded,
  isIntact,
  isRecorded,
  mayRestore,
  recordedDigests,
  recordedFiles,
  usersFilesIn,
} from './inspect';
export { lendFolder } from './lend-folder';
export { lendOutputs } from './lend-outputs';
export { earlierClasses, earlierJar } from './leftovers';
export type * from './output';
export { fitsPattern, pathsOf, sweeperOf } from './pattern';
export { adopt, digestOfFile, removeEmptyFolders } from './record';
export { claimFile, replaceFiles, type NewFile } from './replace-files';
export { replaceFolder } from './replace-folder';
