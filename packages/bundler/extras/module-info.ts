import { bytesEntry, folderOf, type Entry } from '@nx-bnd/archive';
import { dotted, parseClass, type Annotation, type ClassFile } from '@nx-bnd/classfile';
import { fail, type Report } from '@nx-bnd/diagnostics';
import type { PlacedClause, Settings } from '@nx-bnd/instructions';
import { parseClauses, splitList, type Clause, type Headers } from '@nx-bnd/osgi';
import { placeOf, type Build, type Draft, type Survey } from '../types';
import { MODULE_FLAGS, moduleClassBytes } from './module-class';
import { automaticName, requiredModules } from './module-requires';

const INSTRUCTION = '-jpms-module-info';
const SERVICE_LOADER = 'osgi.serviceloader';
const ANNOTATIONS = {
  open: 'aQute/bnd/annotation/jpms/Open',
  exportTo: 'aQute/bnd/annotation/jpms/ExportTo',
  export: 'org/osgi/annotation/bundle/Export',
};

/** What `-jpms-module-info` adds: a Java module that says what the bundle's headers say. */
export function moduleInfoEntries(
  { main: headers, entries }: Draft,
  survey: Survey,
  build: Build,
  report: Report,
): Map<string, Entry> {
  const own = moduleClause(build.settings, headers);
  const flags = flagsOf(own);
  const clauses = (header: string): Clause[] => parseClauses(headers.get(header));
  const services = (header: string): Clause[] => clauses(header).filter(({ name }) => name === SERVICE_LOADER);
  // A module sees only the root of its JAR, whatever Bundle-ClassPath says.
  const packages = new Map<string, ClassFile | undefined>();
  for (const folder of new Set(Array.from(entries.keys(), folderOf).sort())) {
    const entry = entries.get(`${folder}/package-info.class`);
    packages.set(dotted(folder), entry && parseClass(entry));
  }

  const exports = new Map<string, string[]>();
  for (const { name } of clauses('Export-Package').filter((it) => packages.has(it.name))) {
    const info = packages.get(name);
    exports.set(name, info?.annotation(ANNOTATIONS.export) ? modulesIn(info.annotation(ANNOTATIONS.exportTo)) : []);
  }
  const opens = new Map<string, string[]>();
  // JVMS §4.7.25: an open module must not list what it opens.
  for (const [name, info] of flags & MODULE_FLAGS.OPEN ? [] : packages)
    if (info?.annotation(ANNOTATIONS.open)) opens.set(name, modulesIn(info.annotation(ANNOTATIONS.open)));

  const bytes = moduleClassBytes({
    name: own.name,
    version: own.params.get('version') ?? headers.get('Bundle-Version')?.replace(/^0$/, '0.0.0') ?? '0.0.0',
    flags,
    requires: requiredModules(own, headers, survey, build, report),
    exports,
    opens,
    uses: [...new Set(services('Require-Capability').flatMap(serviceOf))],
    provides: providersByService(services('Provide-Capability')),
    mainClass: headers.get('Main-Class'),
  });
  return new Map([['module-info.class', bytesEntry(bytes, INSTRUCTION)]]);
}

function refuse({ place }: Pick<PlacedClause, 'place'>, cause: string, help: string): never {
  return fail('module-info-invalid', `${INSTRUCTION} ${cause}`, { ...place, help });
}

function moduleClause(settings: Settings, headers: Headers): PlacedClause {
  const [own, second] = settings.clauses(INSTRUCTION);
  if (second) refuse(second, 'names more than one module', 'keep one, and quote lists: NAME;modules="a,b"');
  const environment = own?.params.get('ee');
  if (environment !== undefined && !/^(JavaSE|J2SE|JRE|OSGi\/Minimum)[-/]/.test(environment))
    refuse(own, `has the unknown ee=${environment}`, 'write one such as JavaSE-17');
  if (own) return own;
  const symbolicName = parseClauses(headers.get('Bundle-SymbolicName'))[0]?.name ?? '';
  const name = headers.get('Automatic-Module-Name') ?? automaticName(symbolicName);
  if (name === '') refuse({ place: placeOf(settings, INSTRUCTION) }, 'has no name to give', 'write the name after it');
  return { name, params: new Map() };
}

function flagsOf(own: PlacedClause): number {
  const known = Object.entries({ ...MODULE_FLAGS, 0: 0 });
  let flags = 0;
  for (const word of splitList(own.params.get('access') ?? 'OPEN'))
    flags |=
      known.find(([name, flag]) => name === word.toUpperCase() || flag === Number(word))?.[1] ??
      refuse(own, `has the unknown access=${word}`, 'use OPEN, SYNTHETIC or MANDATED, or 0 for none');
  return flags;
}

function modulesIn(annotation: Annotation | undefined): string[] {
  const value = annotation?.elements.get('value');
  const names = value?.kind === 'array' ? value.values.flatMap((it) => (it.kind === 'string' ? [it.value] : [])) : [];
  return [...new Set(names)];
}

function serviceOf({ params }: Clause): string[] {
  const service =
    params.get(SERVICE_LOADER) ?? /\(osgi\.serviceloader=([^()*]+)\)/.exec(params.get('filter:') ?? '')?.[1];
  return service ? [service] : [];
}

function providersByService(capabilities: readonly Clause[]): Map<string, string[]> {
  const providers = new Map<string, string[]>();
  for (const capability of capabilities) {
    const [service, provider] = [serviceOf(capability)[0], capability.params.get('register:')];
    if (service && provider) providers.set(service, [...new Set([...(providers.get(service) ?? []), provider])]);
  }
  return providers;
}
