import { folderOf, type Entries } from '@nx-bnd/archive';
import { at, fail, warning, type Report } from '@nx-bnd/diagnostics';
import { selectors, type Settings } from '@nx-bnd/instructions';
import { Headers, isHeaderName } from '@nx-bnd/osgi';
import { placeOf } from '../types';

type SetHeader = (path: string, name: string, value: string) => void;

/** `@docs@guide.txt@Content-Type: text/plain` */
function fromKeys(settings: Settings, set: SetHeader, report: Report): void {
  for (const key of settings.keys().filter((it) => it.startsWith('@'))) {
    const parts = key.slice(1).split('@');
    const name = parts.pop()!;
    const place = placeOf(settings, key);
    if (parts.length > 0 && isHeaderName(name)) set(parts.join('/'), name, settings.get(key) ?? '');
    else
      report(
        warning('name-section', `${key} starts with @, but names no file and header`, {
          ...place,
          help: 'write it as @folder@file@Header-Name',
          phrase: `Invalid header (starts with @ but does not seem to be for the Name section): ${key}`,
        }),
      );
  }
}

/** `-namesection`: a pattern that ends in a slash selects folders, and any other files. */
function fromPatterns(entries: Entries, settings: Settings, set: SetHeader, report: Report): void {
  const patterns = selectors(settings.merged('-namesection'));
  if (patterns.length === 0) return;
  const folders = [...entries.keys()].map((path) => `${folderOf(path)}/`).filter((folder) => folder !== '/');
  const remaining = new Set([...entries.keys(), ...folders]);
  for (const pattern of patterns) {
    const paths = [...remaining].filter(
      (path) => path.endsWith('/') === pattern.name.endsWith('/') && pattern.matches(path),
    );
    for (const path of paths) {
      remaining.delete(path);
      const scoped = settings.with({ variables: { '@': path } });
      if (!pattern.negated)
        for (const [name, value] of pattern.params) at(pattern.place, () => set(path, name, scoped.expand(value)));
    }
    if (paths.length === 0)
      report(
        warning('unused-pattern', `the -namesection pattern ${pattern.name} selects nothing in the bundle`, {
          ...pattern.place,
          help: 'correct or remove it',
          phrase: `The instruction ${pattern.name} in -namesection did not match any resources`,
        }),
      );
  }
}

export function nameSections(entries: Entries, settings: Settings, report: Report): Map<string, Headers> {
  const sections = new Map<string, Headers>();
  const set: SetHeader = (path, name, value) => {
    if (!isHeaderName(name))
      fail('header-name', `"${name}" cannot be the name of a manifest header`, { help: 'write Name=value' });
    sections.set(path, (sections.get(path) ?? new Headers()).set(name, value));
  };
  fromKeys(settings, set, report);
  fromPatterns(entries, settings, set, report);
  return sections;
}
