import type { Report } from '@nx-bnd/diagnostics';
import { loadInstructions, portablePath, type Instructions, type LoadOptions } from '@nx-bnd/instructions';
import { find, itemsAt, textAt } from '../model/element';
import { Definitions, literal, outputTimestamp, putProperties } from './definitions';
import type { Execution } from './executions';
import type { Planning } from './planning';
import { felixVersion } from './versions';

export function felixSymbolicName(group: string, artifact: string): string {
  const last = group.slice(group.lastIndexOf('.') + 1);
  if (artifact === last) return group;
  if (artifact === group || artifact.startsWith(`${group}.`)) return artifact;
  return `${group}.${artifact.startsWith(last) ? artifact.slice(last.length).replace(/^[^a-zA-Z\d]/, '') : artifact}`;
}

function defaults(planning: Planning): Definitions {
  const { pom, folder, target, classes } = planning;
  const keys = new Definitions();
  const from = (key: string, path: string, change = (text: string): string => text): void => {
    const text = textAt(pom, path);
    keys.put(key, text && change(text), find(pom, path));
  };
  const name = felixSymbolicName(textAt(pom, 'groupId') ?? '', textAt(pom, 'artifactId') ?? '');
  keys.put('maven-symbolicname', name);
  from('Bundle-SymbolicName', 'artifactId', () => name);
  from('Bundle-Version', 'version', felixVersion);
  from('Bundle-Name', 'artifactId');
  from('Bundle-Name', 'name');
  from('Bundle-Description', 'description', (text) => text.replaceAll('\n', ''));
  from('Bundle-Vendor', 'organization/name');
  from('Bundle-DocURL', 'organization/url');
  const licences = itemsAt(pom, 'licenses').flatMap((it) => textAt(it, 'url') ?? []);
  keys.put('Bundle-License', licences.join(',') || undefined, find(pom, 'licenses'));
  keys.put('-removeheaders', 'Include-Resource,Private-Package');
  keys.put('-reproducible', outputTimestamp(planning), find(pom, 'properties/project.build.outputTimestamp'));
  for (const prefix of ['project', 'pom']) {
    keys.put(`${prefix}.name`, textAt(pom, 'artifactId'));
    for (const it of pom.children) keys.put(`${prefix}.${it.name}`, it.text || undefined);
    from(`${prefix}.organization.name`, 'organization/name');
    from(`${prefix}.organization.url`, 'organization/url');
  }
  const paths = {
    'project.baseDir': folder,
    'project.build.directory': target,
    'project.build.outputdirectory': classes,
  };
  for (const [key, path] of Object.entries(paths)) keys.put(key, literal(portablePath(path)));
  return keys;
}

/** maven-bundle-plugin's defaults, the POM's properties, `<instructions>`, and then the files of `_include`. */
export async function felixInstructions(
  planning: Planning,
  { configuration }: Execution,
  properties: ReadonlyMap<string, string>,
  options: LoadOptions & { readonly file: string },
  report: Report,
): Promise<Instructions> {
  const keys = defaults(planning);
  putProperties(keys, planning, properties);
  keys.put('classifier', textAt(configuration, 'classifier') ?? '');
  for (const it of itemsAt(configuration, 'instructions'))
    keys.put(it.name.replace(/^_/, '-'), it.text.replace(/\s*\n\s*/g, ''), it);
  keys.delete('-versionpolicy');
  const own = { file: options.file, base: planning.folder, definitions: keys };
  const include = keys.get('-include');
  if (include === undefined) return own;
  // Its paths start at the module, also where a parent wrote them, and may use every other key.
  const written = [...keys.values()];
  const loaded = await loadInstructions(options.file, { ...options, parent: own, written }, (it) =>
    it.code === 'include-override' ? undefined : report(it),
  );
  return { ...loaded, parent: undefined };
}
