import { dirname, resolve } from 'node:path';
import type { Report } from '@nx-bnd/diagnostics';
import { isFile, readText, splitLines } from '@nx-bnd/files';
import {
  loadInstructions,
  parseProperties,
  portablePath,
  type Definition,
  type Instructions,
  type LoadOptions,
} from '@nx-bnd/instructions';
import { clause, formatClause } from '@nx-bnd/osgi';
import type { PomElement } from '@nx-bnd/project';
import type { Level } from '../model/effective';
import { find, itemsAt, placeOf, textAt, textsAt } from '../model/element';
import { interpolated, modelValue } from '../model/interpolate';
import { idOf, merge } from '../model/merge';
import { Definitions, literal, outputTimestamp, putProperties } from './definitions';
import { BND, configurationOf, type Execution } from './executions';
import type { Planning } from './planning';
import { bndVersion } from './versions';

const NOT_FOR_MACROS = new Set(['properties', 'dependencies', 'dependencyManagement', 'plugins', 'repositories']);
const LISTS = new Set(['licenses', 'developers', 'contributors']);

function putModel(into: Definitions, parent: PomElement, prefix: string): void {
  parent.children.forEach((child, index) => {
    const key = LISTS.has(parent.name) ? `${prefix}[${index}]` : `${prefix}.${child.name}`;
    if (NOT_FOR_MACROS.has(child.name)) return;
    if (child.children.length > 0) putModel(into, child, key);
    else into.put(key, child.text);
  });
}

function withAttributes(name: string, attributes: Readonly<Record<string, string | undefined>>): string {
  const given = Object.entries(attributes).filter((it): it is [string, string] => !!it[1]);
  // The name stays as it is, even with a comma in it.
  return name + formatClause(clause('', Object.fromEntries(given)));
}

function defaultHeaders({ pom }: Planning): Definitions {
  const keys = new Definitions();
  const from = (key: string, path: string): void => keys.put(key, textAt(pom, path), find(pom, path));
  const list = (key: string, path: string, clauses: readonly string[]): void =>
    keys.put(key, clauses.join(',') || undefined, find(pom, path));
  from('Bundle-SymbolicName', 'artifactId');
  from('Bundle-Name', 'artifactId');
  from('Bundle-Name', 'name');
  from('Bundle-Description', 'description');
  from('Bundle-Vendor', 'organization/name');
  from('Bundle-DocURL', 'url');
  keys.put('Bundle-Version', bndVersion(textAt(pom, 'version') ?? ''), find(pom, 'version'));
  const licences = itemsAt(pom, 'licenses').flatMap((it) => {
    const name = textAt(it, 'name') ?? textAt(it, 'url');
    return name ? withAttributes(name, { description: textAt(it, 'comments'), link: textAt(it, 'url') }) : [];
  });
  list('Bundle-License', 'licenses', licences);
  const scm = find(pom, 'scm');
  const sources = {
    url: textAt(scm, 'url'),
    connection: textAt(scm, 'connection'),
    'developer-connection': textAt(scm, 'developerConnection'),
    tag: scm && (textAt(scm, 'tag') ?? 'HEAD'),
  };
  const parts = Object.entries(sources).map(([key, value]) => withAttributes('', { [key]: value }).slice(1));
  list('Bundle-SCM', 'scm', parts.filter(Boolean));
  const developers = itemsAt(pom, 'developers').flatMap((it) => {
    const named = ['email', 'name', 'organization', 'organizationUrl'].map((key) => [key, textAt(it, key)]);
    const rest = { roles: textsAt(it, 'roles').join(','), timezone: textAt(it, 'timezone') };
    return textAt(it, 'id') ? withAttributes(textAt(it, 'id')!, { ...Object.fromEntries(named), ...rest }) : [];
  });
  list('Bundle-Developers', 'developers', developers);
  return keys;
}

/** The keys of a `<bnd>` element, with their lines in its POM. */
function inlineDefinitions(bnd: PomElement, report: Report): Definition[] {
  const { file, line = 1 } = placeOf(bnd);
  const firstKey = /^[^\s:=$]*/.exec(bnd.text)![0];
  const lines = file === undefined ? [] : splitLines(readText(file).text).slice(line - 1);
  const start =
    line +
    Math.max(
      0,
      lines.findIndex((it) => it.includes(firstKey)),
    );
  return parseProperties('\n'.repeat(start - 1) + bnd.text, file, report);
}

/** A parent's configuration counts where it has an execution of the goal, whether it uses the plugin or only manages it. */
function configurationAt({ merged }: Level, execution: Execution, { lookup }: Planning): PomElement {
  const [managed, used] = ['build/pluginManagement/plugins', 'build/plugins'].map((path) =>
    itemsAt(merged, path).find((it) => textAt(it, 'artifactId') === BND),
  );
  const plugin = managed && used ? merge(managed, used) : (used ?? managed);
  const executions = itemsAt(plugin, 'executions');
  const own =
    executions.find((it) => idOf(it) === execution.id) ??
    executions.find((it) => textsAt(it, 'goals').includes(execution.goal));
  const valueThere = (name: string): string | undefined => {
    const written = modelValue(merged, name.replace(/^project\./, '')) ?? textAt(merged, `properties/${name}`);
    return written === undefined || written.includes('${') ? lookup(name) : written;
  };
  return interpolated(configurationOf(own && plugin, own), valueThere);
}

/** The `bnd.bnd`, or else the `<bnd>`, of each parent from the top and then of the module. */
export async function bndInstructions(
  planning: Planning,
  execution: Execution,
  properties: ReadonlyMap<string, string>,
  options: LoadOptions & { readonly file: string },
  report: Report,
): Promise<Instructions> {
  const { pom, folder, model, target, classes } = planning;
  const keys = new Definitions();
  keys.put('project.name', textAt(pom, 'artifactId'));
  putModel(keys, pom, 'project');
  const paths = {
    'project.basedir': folder,
    'project.dir': folder,
    'project.build.directory': target,
    'project.build.outputDirectory': classes,
    'project.output': classes,
  };
  for (const [key, path] of Object.entries(paths)) keys.put(key, literal(portablePath(path)));
  putProperties(keys, planning, properties);
  const instructions = { file: options.file, base: folder, definitions: keys };
  for (const level of model.lineage.toReversed()) {
    const configuration =
      level === model.lineage[0] ? execution.configuration : configurationAt(level, execution, planning);
    const bndFile = resolve(dirname(level.file), textAt(configuration, 'bndfile') ?? 'bnd.bnd');
    const inline = find(configuration, 'bnd');
    // The keys change below, and what is known of instructions is kept by their identity.
    const loading = { ...options, base: folder, parent: { ...instructions } };
    if (level.fetchedAs === undefined) options.track?.({ kind: 'file', path: bndFile });
    if (level.fetchedAs === undefined && isFile(bndFile))
      keys.add((await loadInstructions(bndFile, loading, report)).definitions.values());
    else if (inline?.text) {
      const written = inlineDefinitions(inline, report);
      const file = level.fetchedAs === undefined ? level.file : options.file;
      keys.add((await loadInstructions(file, { ...loading, written }, report)).definitions.values());
    }
  }
  const time = outputTimestamp(planning);
  const fallbacks = defaultHeaders(planning);
  if (time) fallbacks.put('-reproducible', time, find(pom, 'properties/project.build.outputTimestamp'));
  if (time) fallbacks.put('-noextraheaders', 'true');
  else if (!keys.has('Bundle-Version') && /SNAPSHOT$/.test(textAt(pom, 'version') ?? ''))
    fallbacks.put('-snapshot', '${tstamp}', find(pom, 'version'));
  keys.add([...fallbacks.values()].filter(({ key }) => !keys.has(key)));
  return instructions;
}
