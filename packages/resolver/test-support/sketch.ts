import { bytesEntry, jarBytes } from '@nx-bnd/archive';
import { collect } from '@nx-bnd/diagnostics';
import { evaluate, instructionsOf } from '@nx-bnd/instructions';
import { describeBundle, formatVersion, Headers, MANIFEST_PATH, writeManifest, type Resource } from '@nx-bnd/osgi';
import { writeFiles } from '../../../test-support';
import { newIndex } from '../../publisher/index-document';
import { explainFailure } from '../explain/failure';
import { augmenter, poseProblem } from '../problem';
import { solve } from '../solver/solve';
import { systemResource } from '../system';

const SHORT_NAMES: Record<string, string> = {
  I: 'Import-Package',
  E: 'Export-Package',
  R: 'Require-Bundle',
  H: 'Fragment-Host',
  P: 'Provide-Capability',
  Q: 'Require-Capability',
};

/** A bundle in one line: `cart;singleton:=true@2 | E: shop;version=1 | I: money`. */
export function manifestOf(sketch: string) {
  const [head, ...headers] = sketch.trim().split(' | ');
  const [name, version = '1'] = head.split('@');
  const main = new Headers(
    Object.entries({ 'Bundle-ManifestVersion': '2', 'Bundle-SymbolicName': name, 'Bundle-Version': version }),
  );
  for (const [key, value] of headers.map((header) => header.split(/: (.*)/s))) main.set(SHORT_NAMES[key] ?? key, value);
  return { main, sections: new Map() };
}

export function resourceOf(sketch: string) {
  return describeBundle(manifestOf(sketch))!;
}

export function shortLabel({ symbolicName, version }: Resource) {
  return `${symbolicName}@${formatVersion(version).replace(/(\.0)+$/, '')}`.replace(/@1$/, '');
}

/** `roots` are symbolic names between blanks, or else a whole `-runrequires`. */
export function pose(sketches: string[], roots: string, more: Record<string, string> = {}) {
  const requires = roots.includes(';')
    ? roots
    : roots
        .split(' ')
        .map((id) => `bnd.identity;id=${id}`)
        .join(',');
  const record = { '-runee': 'JavaSE-17', '-runrequires': requires, ...more };
  const settings = evaluate({ ...instructionsOf(record, { base: '.' }), file: 'app.bndrun' }, {}, () => {});
  const framework = resourceOf('fw@7 | E: org.osgi.framework;version=1.10');
  const system = systemResource(settings, { framework, runpath: [], distro: [] });
  return poseProblem(settings, system, sketches.map(resourceOf).map(augmenter(settings)));
}

/** The bundles as `a b@2`, or else the codes of the errors. */
export async function outcomeOf(...args: Parameters<typeof pose>) {
  const { value, diagnostics } = await collect(async (report) => {
    const posed = pose(...args);
    const outcome = solve(posed.problem);
    if (outcome.kind === 'solved') return outcome.resources.map(shortLabel).sort().join(' ');
    (await explainFailure(posed, outcome)).forEach(report);
  });
  return { result: value ?? diagnostics.map(({ code }) => code).join(' '), diagnostics };
}

/** Writes a JAR for each sketch into `folder`, and their `index.xml`. */
export function writeBundles(folder: string, sketches: string[], files: Record<string, string> = {}) {
  const jars = sketches.map((sketch, index) => {
    const content = { [MANIFEST_PATH]: writeManifest(manifestOf(sketch)), ...files };
    const entries = Object.entries(content).map(([path, bytes]) => [path, bytesEntry(bytes, path)] as const);
    return { resource: resourceOf(sketch), jar: jarBytes(new Map(entries)), url: `${index}.jar` };
  });
  return writeFiles(folder, {
    ...Object.fromEntries(jars.map(({ url, jar }) => [url, jar])),
    'index.xml': newIndex('test', jars),
  });
}
