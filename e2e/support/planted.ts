import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, readlinkSync, symlinkSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { tempFolder, writeFiles, type Files } from '../../test-support';

/** A temporary folder that remembers the user's files and links in it, and can tell which of them were harmed. */
export class PlantedFolder {
  readonly root = tempFolder();
  private readonly planted = new Map<string, string>();

  plant(files: Files) {
    writeFiles(this.root, files);
    for (const path of Object.keys(files)) this.planted.set(path, this.stateOf(path));
  }

  /** Both paths start at the root. */
  link(path: string, target: string) {
    const [from, to] = [join(this.root, path), join(this.root, target)];
    mkdirSync(dirname(from), { recursive: true });
    symlinkSync(relative(dirname(from), to), from);
    this.planted.set(path, this.stateOf(path));
  }

  has(path: string) {
    return lstatSync(join(this.root, path), { throwIfNoEntry: false }) !== undefined;
  }

  /** The paths of all files, or all folders, sorted. Links are not followed. */
  list(kind: 'isFile' | 'isDirectory', folder = ''): string[] {
    return readdirSync(join(this.root, folder), { withFileTypes: true })
      .flatMap((entry) => {
        const path = join(folder, entry.name);
        return [...(entry[kind]() ? [path] : []), ...(entry.isDirectory() ? this.list(kind, path) : [])];
      })
      .sort();
  }

  harmed() {
    return [...this.planted]
      .filter(([path, state]) => this.stateOf(path) !== state)
      .map(([path]) => `${path} is ${this.stateOf(path) === 'gone' ? 'gone' : 'changed'}`);
  }

  private stateOf(path: string) {
    const file = join(this.root, path);
    if (!existsSync(dirname(file)) || !this.has(path)) return 'gone';
    const stat = lstatSync(file);
    if (stat.isSymbolicLink()) return `link to ${readlinkSync(file)}`;
    return `${stat.mode} ${stat.isFile() ? readFileSync(file, 'base64') : ''}`;
  }
}
