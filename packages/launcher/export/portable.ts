import { basename, extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { warning, type Place, type Report } from '@nx-bnd/diagnostics';
import { mergedKeys, portablePath, type Settings } from '@nx-bnd/instructions';
import { runProperties, type Application } from '@nx-bnd/resolver';
import type { LaunchPlan } from '../plan';

/** What is left of a launch plan's settings when `java -jar` starts the application on another machine. */
export interface PortableSettings {
  readonly properties: ReadonlyMap<string, string>;
  /** The manifest's counterparts of JVM options. */
  readonly headers: ReadonlyMap<string, string>;
  readonly programArguments: readonly string[];
}

const STORAGE = 'org.osgi.framework.storage';

/** JAR specification, "Main Attributes". They apply to the unnamed module only. */
const OPTION_HEADERS: Readonly<Record<string, string>> = { '--add-opens': 'Add-Opens', '--add-exports': 'Add-Exports' };

function placeOf(settings: Settings, instruction: string): Place {
  const { file, line } = settings.definition(mergedKeys(settings, instruction)[0] ?? instruction) ?? {};
  return { file: file ?? settings.instructions.file, line };
}

function sortOptions(given: readonly string[]): PortableSettings & { readonly lost: string[] } {
  const [properties, headers] = [new Map<string, string>(), new Map<string, string>()];
  const lost: string[] = [];
  const options = [...given];
  for (let option = options.shift(); option !== undefined; option = options.shift()) {
    if (Object.hasOwn(OPTION_HEADERS, option)) option += `=${options.shift()}`;
    const property = /^-D([^=]+)=?(.*)$/s.exec(option);
    const opened = /^(--add-opens|--add-exports)=([^=]+)=ALL-UNNAMED$/.exec(option);
    if (property) properties.set(property[1], property[2]);
    else if (opened) {
      const header = OPTION_HEADERS[opened[1]];
      headers.set(header, [headers.get(header), opened[2]].filter(Boolean).join(' '));
    } else if (!option.startsWith('-agentlib:jdwp=')) lost.push(option);
  }
  return { properties, headers, lost, programArguments: [] };
}

export function portableSettings({ settings, file }: Application, plan: LaunchPlan, report: Report): PortableSettings {
  const vm = sortOptions(plan.vmArguments);
  const properties = new Map([...vm.properties, ...plan.properties]);
  // The plan's storage is a folder of this machine. As written, it starts where the application is started.
  const storage =
    runProperties(settings).get(STORAGE) ??
    (settings.get('-runstorage')?.trim() ||
      (settings.is('-runkeep') ? `${basename(file, extname(file))}-storage` : undefined));
  if (storage === undefined) properties.delete(STORAGE);
  else properties.set(STORAGE, storage);

  const lose = (instruction: string, what: readonly string[], help: string): void => {
    if (what.length === 0) return;
    const message = `a JAR cannot carry ${what.join(' ')} of ${instruction}`;
    report(warning('export-not-carried', message, { ...placeOf(settings, instruction), help }));
  };
  lose('-runvm', vm.lost, 'give that to `java`, or put it into JDK_JAVA_OPTIONS');
  lose('-runenv', [...plan.environment.keys()], 'set that where the application is started');

  const spellings = [settings.base, portablePath(settings.base), pathToFileURL(settings.base).pathname];
  const isLocal = (value: string): boolean => spellings.some((it) => value.endsWith(it) || value.includes(`${it}/`));
  for (const [key, value] of properties)
    if (isLocal(value))
      report(
        warning('export-local-path', `the property ${key} holds a path of this machine, which the export keeps`, {
          ...placeOf(settings, vm.properties.has(key) ? '-runvm' : '-runproperties'),
          help: `write a relative path, or start the application with -D${key}=…`,
        }),
      );
  return { properties, headers: vm.headers, programArguments: plan.programArguments };
}
