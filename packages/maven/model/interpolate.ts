import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { fail } from '@nx-bnd/diagnostics';
import type { PomElement } from '@nx-bnd/project';
import { find, itemsAt, placeOf, textAt } from './element';
import type { Circumstances } from './profiles';
import { formatNow } from './time';

export type Lookup = (name: string) => string | undefined;

const EXPRESSION = /\$\{([^${}]+)\}/g;
const LONGEST_VALUE = 1 << 20;
const FOLDERS = /^build\.(directory|(testO|o)utputDirectory|(testS|scriptS|s)ourceDirectory)$/;

/** A value of the model by its path, such as `build.finalName` or `licenses[0].name`. */
export function modelValue(pom: PomElement, path: string): string | undefined {
  let found: PomElement | undefined = pom;
  for (const step of path.split('.')) {
    const [, name, index] = /^(.*?)(?:\[(\d+)\])?$/s.exec(step)!;
    found = index === undefined ? find(found, name) : itemsAt(found, name)[Number(index)];
  }
  return found?.children.length === 0 ? found.text : undefined;
}

export function expand(text: string, lookup: Lookup): string {
  return text.includes('${') ? text.replace(EXPRESSION, (all, name: string) => lookup(name) ?? all) : text;
}

/** The tree with its expressions replaced. Branches without any are shared. */
export function interpolated(tree: PomElement, lookup: Lookup): PomElement {
  const text = expand(tree.text, lookup);
  const children = tree.children.map((it) => interpolated(it, lookup));
  const isSame = text === tree.text && children.every((it, index) => it === tree.children[index]);
  return isSame ? tree : { ...tree, text: text.trim(), children };
}

/** What Maven knows of the run, and of where the module lies. */
function sessionValue(name: string, pom: PomElement, around: Circumstances, parentFile?: string): string | undefined {
  const { folder, commandLine } = around;
  if (folder === undefined) return undefined;
  if (/^((project|pom)\.)?basedir$/.test(name)) return folder;
  if (name === 'project.baseUri') return pathToFileURL(join(folder, '/')).href;
  if (name === 'project.file') return join(folder, 'pom.xml');
  if (name === 'project.parent.basedir') return parentFile && dirname(parentFile);
  if (/^(maven\.multiModuleProjectDirectory|session\.(executionRoot|root|top)Directory|user\.dir)$/.test(name))
    return commandLine.base;
  if (name !== 'maven.build.timestamp') return undefined;
  return formatNow(textAt(pom, 'properties/maven.build.timestamp.format') ?? "yyyy-MM-dd'T'HH:mm:ss'Z'", 'UTC');
}

/** The value of each `${name}`, in the order of Maven's "Model Builder". One that is unknown has none. */
export function lookupIn(pom: PomElement, around: Circumstances, parentFile?: string): Lookup {
  const { commandLine, system, folder, track } = around;
  const properties = new Map(itemsAt(pom, 'properties').map((it) => [it.name, it]));
  const known = new Map<string, string | undefined>();
  const open: string[] = [];
  const ofSettings: Lookup = (name) => {
    if (commandLine.settingsProperties.has(name)) track({ kind: 'file', path: commandLine.settingsFile });
    return commandLine.settingsProperties.get(name);
  };
  const lookup: Lookup = (name) => {
    if (known.has(name)) return known.get(name);
    if (open.includes(name))
      fail('pom-invalid', `\${${name}} refers to itself: ${[...open.slice(open.indexOf(name)), name].join(' → ')}`, {
        ...placeOf(properties.get(name) ?? pom),
        help: 'give one of these properties a value of its own',
      });
    const path = /^(?:project|pom)\.(.*)/.exec(name)?.[1];
    const written =
      sessionValue(name, pom, around, parentFile) ??
      (path && modelValue(pom, path)) ??
      commandLine.properties.get(name) ??
      ofSettings(name) ??
      properties.get(name)?.text ??
      system(name) ??
      (path === 'name' ? textAt(pom, 'artifactId') : modelValue(pom, name));
    open.push(name);
    let value = written && expand(written, lookup);
    open.pop();
    if (value && folder && FOLDERS.test(path ?? name)) value = resolve(folder, value);
    if (value && value.length > LONGEST_VALUE)
      fail('pom-invalid', `\${${name}} grows past ${LONGEST_VALUE} characters`, {
        ...placeOf(properties.get(name) ?? pom),
        help: 'correct the properties that it uses',
      });
    known.set(name, value);
    return value;
  };
  return lookup;
}
