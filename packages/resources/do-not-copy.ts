import { at } from '@nx-bnd/diagnostics';
import type { SkipFilter } from '@nx-bnd/files';
import { javaRegex, type Settings } from '@nx-bnd/instructions';

const USUAL_CLUTTER = ['CVS', '.svn', '.git', '.DS_Store', '.gitignore'];

/** The files and folders that `-donotcopy` keeps out of a JAR. It sees names, not paths. */
export function doNotCopy(settings: Settings): (name: string) => ReturnType<SkipFilter> {
  const pattern = settings.get('-donotcopy');
  if (!pattern) return (name) => USUAL_CLUTTER.includes(name);
  const regex = at(settings.definition('-donotcopy'), () => javaRegex(pattern));
  return (name) => regex.matches(name);
}
