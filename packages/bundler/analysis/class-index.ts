import { folderOf } from '@nx-bnd/archive';
import { remembered } from '@nx-bnd/files';
import type { BundleClass } from '../types';

/** A bundle's classes by internal name. Few are ever looked up, so a folder is indexed only once it is asked for. */
export class ClassIndex {
  private readonly indexed = new Map<string, ReadonlyMap<string, BundleClass>>();

  constructor(
    readonly all: readonly BundleClass[],
    private readonly byFolder: ReadonlyMap<string, readonly BundleClass[]>,
  ) {}

  /** The class file version of the newest class. 0 if there is none. */
  get highestMajor(): number {
    return this.all.reduce((highest, { traits }) => Math.max(highest, traits.major), 0);
  }

  get(name: string): BundleClass | undefined {
    const folder = folderOf(name);
    return remembered(this.indexed, folder, () => {
      const classes = new Map<string, BundleClass>();
      this.byFolder.get(folder)?.forEach((it) => classes.set(it.name, it));
      return classes;
    }).get(name);
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }
}
