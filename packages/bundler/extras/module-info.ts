import { bytesEntry, entriesBelow, folderOf, type Entries, type Entry } from '@nx-bnd/archive';
import { dotted, parseClass, type Annotation, type ClassFile } from '@nx-bnd/classfile';
import { fail, warning, type Report } from '@nx-bnd/diagnostics';
import { decodeText, splitLines } from '@nx-bnd/files';
import type { PlacedClause, Settings } from '@nx-bnd/instructions';
import { Headers, parseClauses, splitList, symbolicNameIn, type Clause } from '@nx-bnd/osgi';
import type { Release } from '../headers/multi-release';
import { isQualifiedName } from '../package-names';
import { placeOf, type Build, type Draft, type Survey } from '../types';
import { MODULE_FLAGS, moduleClassBytes } from './module-class';
import { automaticName, requiredModules } from './module-requires';

const INSTRUCTION = '-jpms-module-info';
const DESCRIPTOR = 'module-info.class';
const SERVICE_LOADER = 'osgi.serviceloader';
const ANNOTATIONS = {
  open: 'aQute/bnd/annotation/jpms/Open',
  exportTo: 'aQute/bnd/annotation/jpms/ExportTo',
  export: 'org/osgi/annotation/bundle/Export',
};

/** What `-jpms-module-info` adds: a Java module that says what the bundle's headers say. */
export function moduleInfoEntries(
  { main, entries }: Draft,
  survey: Survey,
  releases: readonly Release[],
  build: Build,
  report: Report,
): Map<string, Entry> {
  const added = new Map([[DESCRIPTOR, descriptorOf(main, entries, survey, build, report)]]);
  // The classes of a later release may need further modules.
  const visible = new Map(releases.length > 0 ? entries : []);
  for (const { folder, replaced, survey: seen } of releases) {
    entriesBelow(entries, folder).forEach((entry, path) => visible.set(path, entry));
    added.set(
      `${folder}/${DESCRIPTOR}`,
      descriptorOf(new Headers([...main, ...replaced]), visible, seen, build, report),
    );
  }
  return added;
}

function descriptorOf(headers: Headers, entries: Entries, survey: Survey, build: Build, report: Report): Entry {
  const own = moduleClause(build.settings, headers);
  const flags = flagsOf(own);
  const clauses = (header: string): Clause[] => parseClauses(headers.get(header));
  const services = (header: string): Clause[] => clauses(header).filter(({ name }) => name === SERVICE_LOADER);
  // A module sees only the root of its JAR, whatever Bundle-ClassPath says.
  const packages = new Map<string, ClassFile | undefined>();
  for (const folder of new Set(Array.from(entries.keys(), folderOf).sort())) {
    const entry = entries.get(`${folder}/package-info.class`);
    if (isModulePackage(folder)) packages.set(dotted(folder), entry && parseClass(entry));
  }
  // Java refuses a whole module whose descriptor names a class outside its packages.
  const isOwn =
    (role: string) =>
    (name: string): boolean => {
      if (packages.has(name.slice(0, Math.max(0, name.lastIndexOf('.'))))) return true;
      report(
        warning(
          'module-class-outside',
          `the module leaves out the ${role} ${name}, which is not in one of its packages`,
          {
            ...placeOf(build.settings, INSTRUCTION),
            help: 'put that class into a package at the root of this JAR',
          },
        ),
      );
      return false;
    };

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
    provides: providersByService(services('Provide-Capability'), entries, isOwn('provider')),
    mainClass: splitList(headers.get('Main-Class')).map(dotted).find(isOwn('main class')),
  });
  return bytesEntry(bytes, INSTRUCTION);
}

/** JLS §3.9 and the literals. */
const RESERVED = new Set(
  `_ abstract assert boolean break byte case catch char class const continue default do double else enum extends false final
  finally float for goto if implements import instanceof int interface long native new null package private protected public
  return short static strictfp super switch synchronized this throw throws transient true try void volatile while`.split(
    /\s+/,
  ),
);

/** Java counts only a folder whose name could be a package's, and refuses a module that exports another. */
function isModulePackage(folder: string): boolean {
  return !folder.includes('.') && isQualifiedName(dotted(folder)) && !folder.split('/').some((it) => RESERVED.has(it));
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
  const symbolicName = symbolicNameIn(headers) ?? '';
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

/** Without a class in `register:`, a capability stands for all in its service file (OSGi Compendium §133.4). */
function providersByService(
  capabilities: readonly Clause[],
  entries: Entries,
  isOwn: (provider: string) => boolean,
): Map<string, string[]> {
  const listedFor = (service: string): string[] => {
    const bytes = entries.get(`META-INF/services/${service}`)?.read();
    return bytes ? splitLines(decodeText(bytes).text).flatMap((line) => line.replace(/#.*/, '').trim() || []) : [];
  };
  const providers = new Map<string, string[]>();
  for (const capability of capabilities)
    for (const service of serviceOf(capability)) {
      const registered = capability.params.get('register:');
      const own = (registered ? [registered] : listedFor(service)).filter(isOwn);
      if (own.length > 0) providers.set(service, [...new Set([...(providers.get(service) ?? []), ...own])]);
    }
  return providers;
}
