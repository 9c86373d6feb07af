import { join } from 'node:path';
import { isFile } from '@nx-bnd/files';
import type { Input } from '@nx-bnd/instructions';
import type { PomElement, WorkspaceOptions } from '@nx-bnd/project';
import { isActivated, isActiveByDefault, type MavenConfig, type SystemProperties } from '@nx-bnd/repository';
import { itemsAt, readElements, textsAt } from './element';
import { idOf } from './merge';

/** What Maven would be told besides the POM: by `.mvn/maven.config`, `MAVEN_ARGS`, our options and its settings. */
export interface CommandLine {
  /** The folder that holds `.mvn`, if any does. */
  readonly base?: string;
  readonly properties: ReadonlyMap<string, string>;
  /** Those of the active profiles of the settings. */
  readonly settingsProperties: ReadonlyMap<string, string>;
  readonly settingsFile: string;
  /** Whether a profile is switched on or off, by its id. */
  readonly profiles: ReadonlyMap<string, boolean>;
  readonly inputs: readonly Input[];
}

export function asXml(profile: PomElement): Parameters<typeof isActivated>[0] {
  return profile as Parameters<typeof isActivated>[0];
}

/** The profiles and properties of our options, as Maven takes them. */
export function argumentsOf({ mavenProfiles = [], mavenProperties = {} }: WorkspaceOptions): string[] {
  return [
    ...mavenProfiles.map((id) => `-P${id}`),
    ...Object.entries(mavenProperties).map(([name, value]) => `-D${name}=${value}`),
  ];
}

export function commandLineOf(config: MavenConfig, options: WorkspaceOptions, system: SystemProperties): CommandLine {
  const given = Object.entries(options.mavenProperties ?? {}).map(([name, value]) => [name, String(value)] as const);
  const properties = new Map([...config.properties, ...given]);
  const settingsFile = config.settings ?? join(system('user.home') ?? '', '.m2', 'settings.xml');
  const settings = isFile(settingsFile) ? readElements(settingsFile) : undefined;
  const switches = (ids: readonly string[]): [string, boolean][] =>
    ids.flatMap((it) => it.split(',')).map((id) => [id.replace(/^[!+?-]+/, ''), !/^[!-]/.test(id)]);
  const profiles = new Map([
    ...switches(textsAt(settings, 'activeProfiles')),
    ...config.profiles,
    ...switches(options.mavenProfiles ?? []),
  ]);
  const isActive = (it: PomElement): boolean =>
    profiles.get(idOf(it)) ??
    (isActiveByDefault(asXml(it)) || isActivated(asXml(it), (name) => properties.get(name) ?? system(name)));
  const ofSettings = itemsAt(settings, 'profiles')
    .filter(isActive)
    .flatMap((it) => itemsAt(it, 'properties'));
  return {
    base: config.root,
    properties,
    profiles,
    settingsFile,
    settingsProperties: new Map(ofSettings.map(({ name, text }) => [name, text])),
    inputs: [...config.files.map((path): Input => ({ kind: 'file', path })), { kind: 'env', name: 'MAVEN_ARGS' }],
  };
}
