export { Archive, groupByFolder, openArchive, openNestedArchive } from './archive';
export { bytesEntry, entriesBelow, fileEntry, folderOf, type Entries, type Entry } from './entry';
export { isSafePath } from './read-zip';
export { sameContent } from './same-content';
export { jarBytes, writeJar, type JarOptions } from './write-jar';
export { prepareJar } from './prepare';
export type { PreparedJar } from './prepared-jar';
export { inflateMany } from './inflate-many';
export { peeker } from './peek';
