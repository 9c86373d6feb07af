import { existsSync } from 'node:fs';
import { release } from 'node:os';
import { isAbsolute, resolve } from 'node:path';
import { childNamed, childText, once, type XmlElement } from '@nx-bnd/files';
import type * as JdkPackage from '@nx-bnd/jdk';
import { javaPlatform } from '@nx-bnd/osgi';
import { parseMavenRange, rangeAdmits } from './version';

/** Java's system properties and `env.NAME`, as Maven would see them here. */
export type SystemProperties = (name: string) => string | undefined;

const OS_FAMILIES: Partial<Record<NodeJS.Platform, string[]>> = { win32: ['windows', 'dos'], darwin: ['mac', 'unix'] };

/** `defined` are those of `-D`. */
export function systemProperties(
  env: NodeJS.ProcessEnv,
  home: string,
  defined?: ReadonlyMap<string, string>,
): SystemProperties {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- few files ask about Java
  const jdk = once(() => (require('@nx-bnd/jdk') as typeof JdkPackage).findJdk(env));
  const known = new Map<string, () => string | undefined>([
    ['user.home', () => home],
    ['os.name', () => javaPlatform().name],
    ['os.arch', () => javaPlatform().arch],
    ['os.version', release],
    ['java.home', () => jdk()?.home],
    ['java.version', () => jdk()?.version],
    ['java.specification.version', () => /^(1\.)?\d+/.exec(jdk()?.version ?? '')?.[0]],
  ]);
  return (name) => {
    const value =
      defined?.get(name) ?? (name.startsWith('env.') ? env[name.slice('env.'.length)] : known.get(name)?.());
    return typeof value === 'string' ? value : undefined;
  };
}

/** Whether `test` holds, or, where `wanted` starts with `!`, does not. What is not asked for holds. */
function holds(wanted: string | undefined, test: (value: string) => boolean): boolean {
  return !wanted || (wanted.startsWith('!') ? !test(wanted.slice(1)) : test(wanted));
}

function isJdk(wanted: string, version: string | undefined): boolean {
  if (version === undefined) return false;
  if (!/^[[(]/.test(wanted)) return version.startsWith(wanted);
  const range = parseMavenRange(/[\])]$/.test(wanted) ? wanted : `${wanted})`);
  return range !== undefined && rangeAdmits(range, version.split(/\D+/).slice(0, 3).join('.'));
}

type Condition = (element: XmlElement, system: SystemProperties, folder: string | undefined) => boolean;

const CONDITIONS: Readonly<Record<string, Condition>> = {
  jdk: ({ text }, system) => holds(text, (wanted) => isJdk(wanted, system('java.version'))),
  os: (os, system) =>
    holds(childText(os, 'family')?.toLowerCase(), (family) =>
      [...(OS_FAMILIES[process.platform] ?? ['unix']), process.platform].includes(family),
    ) &&
    ['name', 'arch', 'version'].every((key) =>
      holds(childText(os, key), (wanted) => wanted.toLowerCase() === system(`os.${key}`)?.toLowerCase()),
    ),
  property: (property, system) => {
    const [name = '', value] = [childText(property, 'name'), childText(property, 'value')];
    if (value) return holds(value, (wanted) => system(name.replace(/^!/, '')) === wanted);
    return name !== '' && holds(name, (wanted) => Boolean(system(wanted)));
  },
  file: (file, system, folder) => {
    const exists = childText(file, 'exists');
    const path = (exists || childText(file, 'missing') || '').replace(
      /\$\{([^${}]*)\}/g,
      (written, name: string) => (/^(project\.)?basedir$/.test(name) ? folder : system(name)) ?? written,
    );
    if (path === '' || (folder === undefined && !isAbsolute(path))) return false;
    return existsSync(resolve(folder ?? '', path)) === Boolean(exists);
  },
};

/** Whether a `<profile>` has conditions, and all of them hold. `folder` is that of a POM that is no artifact. */
export function isActivated(profile: XmlElement, system: SystemProperties, folder?: string): boolean {
  const conditions = childNamed(profile, 'activation')?.children.filter(({ name }) => Object.hasOwn(CONDITIONS, name));
  return Boolean(conditions?.length && conditions.every((it) => CONDITIONS[it.name](it, system, folder)));
}

export function isActiveByDefault(profile: XmlElement): boolean {
  return childText(childNamed(profile, 'activation'), 'activeByDefault') === 'true';
}
