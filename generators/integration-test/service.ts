import { join } from 'node:path';
import { isFile, isFolder, listFiles, readText } from '@nx-bnd/files';
import { isSelected, selectors } from '@nx-bnd/instructions';
import type { Project } from '@nx-bnd/project';

/** An interface that the project exports and a component of it implements, for the first test to ask for. */
export function serviceOf({ main, settings }: Project): string | undefined {
  const exported = selectors(settings.merged('Export-Package'));
  const isOwn = (type: string): boolean =>
    main.sources.some((folder) => isFile(join(folder, `${type.replaceAll('.', '/')}.java`))) &&
    isSelected(exported, type.slice(0, type.lastIndexOf('.')));
  for (const folder of main.sources.filter(isFolder))
    for (const path of listFiles(folder).filter((it) => it.endsWith('.java'))) {
      const { text } = readText(join(folder, path));
      const [, options = '', name] = /^@Component\b(\(.*\))?[^]*?\bclass \w+ implements (\w+)\s*[,{]/m.exec(text) ?? [];
      // With these, the service may be another, or wait for a configuration.
      if (name === undefined || /service|Policy|enabled|factory/.test(options)) continue;
      const type = new RegExp(`^import ([\\w.]+\\.${name});`, 'm').exec(text)?.[1];
      if (type && isOwn(type)) return type;
    }
  return undefined;
}
