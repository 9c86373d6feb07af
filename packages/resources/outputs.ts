import { join } from 'node:path';
import { fail, type Place } from '@nx-bnd/diagnostics';
import { isInside, resolveLinks, type SkipFilter } from '@nx-bnd/files';

export const OUTPUT_IS_INPUT = 'output-is-input';

/** The files and folders that a bundle's build writes. None of them may get into the bundle. */
export class Outputs {
  private readonly paths: readonly string[];

  constructor(paths: readonly string[] = []) {
    this.paths = paths.map(resolveLinks);
  }

  has(path: string): boolean {
    if (this.paths.length === 0) return false;
    const real = resolveLinks(path);
    return this.paths.some((output) => isInside(output, real));
  }

  anyBelow(folder: string): boolean {
    const real = resolveLinks(folder);
    return this.paths.some((output) => isInside(real, output));
  }

  /**
   * Passes over the outputs in a walk of `folder`. Class files are many, and no output is one, so they are
   * not asked.
   */
  skipIn(folder: string): SkipFilter {
    return (name, path) => !name.endsWith('.class') && this.has(join(folder, path));
  }

  /** Stops the build if `input`, which an instruction names, would be overwritten. */
  refuse(input: string, place?: Place): void {
    if (this.has(input))
      fail(OUTPUT_IS_INPUT, `${input} is an input of the bundle, and the build would overwrite it`, {
        ...place,
        help: 'write the JAR elsewhere, with -output or --output, or move the input',
      });
  }
}
