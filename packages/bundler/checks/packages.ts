import { error, warning } from '@nx-bnd/diagnostics';
import type { PlacedClause } from '@nx-bnd/instructions';
import { parseVersion } from '@nx-bnd/osgi';
import { without } from '../headers/package-headers';
import { isJavaPackage, isQualifiedName, someOf } from '../package-names';
import type { Export } from '../types';
import { checkDirectives, checkRange, type Directives, type Subject } from './check';

const DIRECTIVES: Readonly<Record<string, Directives>> = {
  'Export-Package': { 'uses:': [], 'mandatory:': [], 'include:': [], 'exclude:': [] },
  'Import-Package': { 'resolution:': ['mandatory', 'optional', 'dynamic'] },
};

function checkClause(clause: PlacedClause, header: string, { report }: Subject): void {
  const { name, params, place } = clause;
  checkDirectives({ ...without(clause), place }, header, DIRECTIVES[header], report);
  if (!isQualifiedName(name))
    report(
      warning('bad-package-name', `${name} in ${header} is not the name of a Java package`, {
        ...place,
        help: `leave it out with !${name} at the start of ${header}`,
        phrase: `Invalid package name: '${name}' in ${header}`,
      }),
    );
  for (const [key] of [...params].filter(([key, value]) => value === '' && key !== 'version'))
    report(
      error('bad-header', `${key} on ${name} in ${header} is empty`, {
        ...place,
        help: 'give it a value, or remove it',
        phrase: 'value is empty which is not allowed in ARGUMENT_S',
      }),
    );
}

function checkPrivateReferences(
  { name, place }: Export,
  shared: ReadonlySet<string>,
  { analysis, report }: Subject,
): void {
  const exported = analysis.packages.get(name);
  const hidden = [...(exported?.exposed ?? [])]
    .filter((other) => analysis.packages.has(other) && !shared.has(other))
    .sort();
  if (exported === undefined || hidden.length === 0) return;
  const users = (other: string): string[] =>
    exported.classes.filter(({ traits }) => traits.exposed.includes(other)).map((it) => it.name.slice(name.length + 1));
  report(
    warning('private-reference', `the API of the exported ${name} uses the private ${someOf(hidden)}`, {
      ...place,
      details: hidden.map((other) => `${other} shows in ${someOf(users(other), 3)}`),
      help: 'export that package too, or take its types out of public and protected signatures',
      phrase: `Export ${name},  has ${hidden.length},  private references [${hidden.join(', ')}]`,
    }),
  );
}

function checkExportVersion({ name, params, place, versionOrigin }: Export, { report }: Subject): void {
  const version = params.get('version');
  if (version === undefined || versionOrigin === undefined || parseVersion(version)) return;
  report(
    error('bad-version', `the export ${name} has the version "${version}", from ${versionOrigin}`, {
      ...place,
      help: 'an export has one version such as 1.2.0, and no range',
      phrase: `Export Package ${name} version has invalid syntax: ${version}`,
    }),
  );
}

/** What `-pedantic` and `-check` add. */
function checkOnRequest({ analysis, build, report }: Subject): void {
  const { settings, classpath } = build;
  const asked = settings.merged('-check').map(({ name }) => name.toUpperCase());
  const pedantic = settings.is('-pedantic');
  if (!pedantic && asked.length === 0) return;
  const jdkPackages = new Set([...(classpath.jdk?.modules().values() ?? [])].flatMap((packages) => [...packages]));
  for (const { name, place, params, versionOrigin } of analysis.exports) {
    if (pedantic && versionOrigin === undefined && params.has('version'))
      report(
        warning('export-unversioned', `${name} is exported at the bundle's version`, {
          ...place,
          help: 'give it a @Version of its own',
          phrase: `Used bundle version ${params.get('version')} for exported package ${name}`,
        }),
      );
    if ((asked.includes('ALL') || asked.includes('EXPORTS')) && !analysis.packages.has(name))
      report(
        warning('export-empty', `${name} is exported, but the bundle does not hold it`, {
          ...place,
          help: 'correct the name, or put it on the class path',
          phrase: `Exporting an empty package '${name}'`,
        }),
      );
  }
  for (const { name, place, params } of analysis.imports) {
    if (isJavaPackage(name) || jdkPackages.has(name) || analysis.packages.has(name)) continue;
    const help = 'put a bundle that exports it on the class path';
    if (pedantic && !params.has('version'))
      report(
        warning('import-unversioned', `${name} is imported without a version range`, {
          ...place,
          help,
          phrase: `Imports that lack version ranges due to not being found in any bundle on the -buildpath: [${name}]`,
        }),
      );
    if ((asked.includes('ALL') || asked.includes('IMPORTS')) && !params.has('resolution:') && !classpath.exporter(name))
      report(
        warning('import-unknown', `${name} is imported, but nothing on the class path exports it`, {
          ...place,
          help,
          phrase: `Import Package ${name} not found in any bundle on the -buildpath.`,
        }),
      );
  }
}

export function checkPackages(subject: Subject): void {
  const { exports, imports } = subject.analysis;
  const shared = new Set([...exports, ...imports].map(({ name }) => name));
  for (const exported of exports) {
    checkClause(exported, 'Export-Package', subject);
    checkExportVersion(exported, subject);
    checkPrivateReferences(exported, shared, subject);
  }
  const seen = new Set<string>();
  for (const imported of imports) {
    const { name, place } = imported;
    checkClause(imported, 'Import-Package', subject);
    for (const attribute of ['version', 'bundle-version'])
      checkRange(imported, 'Import-Package', attribute, subject.report);
    if (seen.has(name))
      subject.report(
        warning('import-repeated', `${name} is imported twice, which frameworks refuse`, {
          ...place,
          help: 'keep one of the clauses',
        }),
      );
    seen.add(name);
  }
  checkOnRequest(subject);
}
