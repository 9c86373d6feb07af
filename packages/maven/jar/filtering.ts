import { homedir } from 'node:os';
import { extname, resolve } from 'node:path';
import { bytesEntry, type Entry } from '@nx-bnd/archive';
import { fail } from '@nx-bnd/diagnostics';
import { isFile, readText } from '@nx-bnd/files';
import { parseProperties, type Track } from '@nx-bnd/instructions';
import type { MavenModule, ResourceSet } from '@nx-bnd/project';
import { systemProperties } from '@nx-bnd/repository';
import { find, flagAt, itemsAt, placeOf, textAt, textsAt } from '../model/element';
import { expand, modelValue, type Lookup } from '../model/interpolate';

// maven-resources-plugin's "Filtering".

const NEVER_FILTERED = ['jpg', 'jpeg', 'gif', 'bmp', 'png', 'ico'];
const MAX_DEPTH = 50;

const escaped = (text: string): string => text.replace(/[^\w]/g, '\\$&');

function filterValues({ pom }: MavenModule, { configuration }: ResourceSet, folder: string): Map<string, string> {
  const files = [...itemsAt(pom, 'build/filters'), ...itemsAt(configuration, 'filters')];
  return new Map(
    files.flatMap((it) => {
      const file = resolve(folder, it.text);
      if (!isFile(file))
        fail('pom-invalid', `the filter ${it.text} does not exist`, { ...placeOf(it), help: 'correct its path' });
      return parseProperties(readText(file).text, file, () => undefined).map(({ key, raw }) => [key, raw] as const);
    }),
  );
}

/** Replaces `${name}` and `@name@` in the files of one set. Bytes that are not part of either stay as they are. */
export function filterFor(
  module: MavenModule,
  set: ResourceSet,
  folder: string,
  track: Track,
): (path: string, entry: Entry) => Entry {
  const { pom, properties } = module;
  const { configuration } = set;
  const filters = filterValues(module, set, folder);
  const system = systemProperties(process.env, homedir());
  const lookup = (name: string, depth = 0): ReturnType<Lookup> => {
    if (name.startsWith('env.')) track({ kind: 'env', name: name.slice('env.'.length) });
    const path = /^(?:project|pom)\.(.*)/.exec(name)?.[1];
    const value =
      (/^(project\.)?basedir$/.test(name) ? folder : undefined) ??
      properties.get(name) ??
      filters.get(name) ??
      system(name) ??
      modelValue(pom, path ?? name) ??
      (path === 'name' ? module.coordinate.artifact : undefined);
    return value && depth < MAX_DEPTH ? expand(value, (inner) => lookup(inner, depth + 1)) : value;
  };
  const usesDefaults = flagAt(configuration, 'useDefaultDelimiters', true) || !find(configuration, 'delimiters');
  const delimiters = [...(usesDefaults ? ['${*}', '@'] : []), ...textsAt(configuration, 'delimiters')];
  const forms = delimiters.map((it) => {
    const [open, close = open] = it.split('*');
    return `${escaped(open)}([\\w.\\[\\]-]+)${escaped(close)}`;
  });
  const escape = textAt(configuration, 'escapeString');
  const pattern = new RegExp(`(${escape ? escaped(escape) : '(?!)'})?(?:${forms.join('|')})`, 'g');
  const binary = [...NEVER_FILTERED, ...textsAt(configuration, 'nonFilteredFileExtensions')].map(
    (it) => `.${it.toLowerCase()}`,
  );
  const general = textAt(configuration, 'encoding') ?? properties.get('project.build.sourceEncoding') ?? 'UTF-8';
  return (path, entry) => {
    if (binary.includes(extname(path).toLowerCase())) return entry;
    const named = (path.endsWith('.properties') && textAt(configuration, 'propertiesEncoding')) || general;
    const encoding = /^utf-?8$/i.test(named) ? 'utf8' : 'latin1';
    const text = entry
      .read()
      .toString('latin1')
      .replace(pattern, (all, isEscaped: string | undefined, ...names) => {
        if (isEscaped) return all.slice(isEscaped.length);
        const value = lookup(names.find((it) => it !== undefined) as string);
        return value === undefined ? all : Buffer.from(value, encoding).toString('latin1');
      });
    return bytesEntry(Buffer.from(text, 'latin1'), entry.origin);
  };
}
