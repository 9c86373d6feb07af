import { join, resolve } from 'node:path';
import { isFolder, isInside } from '@nx-bnd/files';
import type { Track } from '@nx-bnd/instructions';
import type { PomElement } from '@nx-bnd/project';
import { isActivated, isActiveByDefault, type SystemProperties } from '@nx-bnd/repository';
import { asXml, type CommandLine } from './command-line';
import { changed, find, itemsAt, textAt, without } from './element';
import { idOf, merge } from './merge';

/** What decides a profile. `folder` is that of the module that is being built, also for its parents' profiles. */
export interface Circumstances {
  readonly commandLine: CommandLine;
  readonly system: SystemProperties;
  readonly folder?: string;
  readonly track: Track;
}

function withFileResolved(profile: PomElement, pom: PomElement, around: Circumstances): PomElement {
  const { folder, commandLine, system, track } = around;
  const path = ['exists', 'missing'].map((it) => `activation/file/${it}`).find((it) => textAt(profile, it));
  if (path === undefined || folder === undefined) return profile;
  const valueOf = (name: string): string | undefined =>
    /^(project\.)?basedir$/.test(name)
      ? folder
      : (commandLine.properties.get(name) ?? textAt(pom, `properties/${name}`) ?? system(name));
  const written = textAt(profile, path)!.replace(/\$\{([^${}]*)\}/g, (all, name: string) => valueOf(name) ?? all);
  const file = resolve(folder, written);
  // Of a folder only the existence counts, and it leaves the list of inputs as it appears.
  if (!isFolder(file) && !isInside(join(folder, 'target'), file)) track({ kind: 'file', path: file });
  return changed(profile, path, (it) => ({ ...it, text: file }));
}

export function activeProfiles(pom: PomElement, around: Circumstances): PomElement[] {
  const { commandLine, system, folder } = around;
  const property: SystemProperties = (name) => commandLine.properties.get(name) ?? system(name);
  const allowed = itemsAt(pom, 'profiles').filter((it) => commandLine.profiles.get(idOf(it)) !== false);
  const activated = allowed.filter(
    (it) =>
      commandLine.profiles.get(idOf(it)) ?? isActivated(asXml(withFileResolved(it, pom, around)), property, folder),
  );
  return activated.length > 0 ? activated : allowed.filter((it) => isActiveByDefault(asXml(it)));
}

export function withProfiles(pom: PomElement, profiles: readonly PomElement[]): PomElement {
  let merged = without(pom, ['profiles', 'reporting']);
  for (const profile of profiles)
    merged = merge(
      merged,
      { ...pom, children: without(profile, ['id', 'activation', 'reporting']).children },
      'profile',
    );
  return merged;
}

/** The `<module>` elements of every profile, active or not. */
export function everyModule(pom: PomElement): PomElement[] {
  return [pom, ...itemsAt(pom, 'profiles')].flatMap((it) => find(it, 'modules')?.children ?? []);
}
