import { DEFAULT_PACKAGE } from '@nx-bnd/classfile';
import { error, type Report } from '@nx-bnd/diagnostics';
import { isTrue, selectors } from '@nx-bnd/instructions';
import { compareVersions, parseLooseVersion, type Clause } from '@nx-bnd/osgi';
import { isJavaPackage, someOf } from '../package-names';
import { placeOf, type Build, type Export, type Import, type Survey } from '../types';
import { contractFor, findContracts } from './contracts';
import { importDescriber } from './import-range';
import { packagesOfOtherBundles } from './other-bundles';
import { matchPackages } from './patterns';

/**
 * The exports that the bundle also imports, so that the framework may pick another exporter (OSGi Core §3.6.6).
 * That helps only where the bundle's code or a component uses the package, and
 * is safe only where the package needs nothing private.
 */
function substitutable(survey: Survey, exports: readonly Export[], { settings }: Build): string[] {
  if (settings.is('-nosubstitution')) return [];
  const exported = new Set(exports.map(({ name }) => name));
  const isPrivate = (name: string): boolean => survey.packages.has(name) && !exported.has(name);
  const usedInside = new Set([
    ...(survey.described ?? []),
    ...[...survey.packages.values()].flatMap(({ referred }) => [...referred]),
  ]);
  return exports
    .filter(
      ({ name, params, versionOrigin }) => usedInside.has(name) && versionOrigin && !isTrue(params.get('-noimport:')),
    )
    .filter(({ name }) => ![...(survey.packages.get(name)?.referred ?? [])].some(isPrivate))
    .map(({ name }) => name);
}

const FIRST_TO_IMPORT_JAVA = { major: 1, minor: 9, micro: 0, qualifier: '' };

/** Frameworks before OSGi Core 7 refuse a bundle that imports `java.*`. */
function mayImportJava({ settings, classpath }: Build): boolean {
  if (settings.is('-noimportjava')) return false;
  const framework = parseLooseVersion(classpath.exporter('org.osgi.framework')?.params.get('version') ?? '');
  return framework === undefined || compareVersions(framework, FIRST_TO_IMPORT_JAVA) >= 0;
}

function reportDefaultPackage(survey: Survey, { settings }: Build, report: Report): void {
  const users = survey.classes.all.filter(({ traits }) =>
    [traits.package, ...traits.referred].includes(DEFAULT_PACKAGE),
  );
  report(
    error('default-package', 'the bundle holds or needs classes in the default package, which bundles cannot share', {
      ...placeOf(settings, 'Import-Package'),
      details: users.length === 0 ? [] : [`see ${someOf(users.map(({ name }) => name.replaceAll('/', '.')))}`],
      help: 'move those classes into a package, or keep them private with Private-Package: .',
      phrase: "The default package '.' is not permitted by the Import-Package syntax.",
    }),
  );
}

export interface Imported {
  readonly imports: Import[];
  /** The requirements on the contracts that replace version ranges. */
  readonly requirements: Clause[];
}

export function selectImports(survey: Survey, exports: readonly Export[], build: Build, report: Report): Imported {
  const { settings } = build;
  const fromOthers = packagesOfOtherBundles(build, report);
  const needed = [...survey.referred].filter((name) => !survey.packages.has(name));
  const candidates = [...needed, ...substitutable(survey, exports, build)].filter((name) => !fromOthers.has(name));
  const patterns = selectors(settings.get('Import-Package') === undefined ? ['*'] : settings.clauses('Import-Package'));
  const needsDefault = needed.includes(DEFAULT_PACKAGE) || survey.packages.has(DEFAULT_PACKAGE);
  if (needsDefault && !survey.copied.has(DEFAULT_PACKAGE)) reportDefaultPackage(survey, build, report);

  const contracts = findContracts(build, report);
  const requirements = new Set<Clause>();
  const described = matchPackages(patterns, candidates, 'Import-Package', report).map(
    importDescriber(survey, exports, build, report),
  );
  const imports = described.map((imported) => {
    const contract = contractFor(imported.name, contracts, build, report);
    if (contract === undefined) return imported;
    requirements.add(contract.requirement);
    const params = new Map([...imported.params].filter(([key]) => key !== 'version'));
    return {
      ...imported,
      params,
      rangeReason: `The contract ${contract.name} from ${contract.from} stands in for a range.`,
    };
  });
  const importsJava = mayImportJava(build);
  return {
    imports: imports.filter(({ name }) => importsJava || !isJavaPackage(name)),
    requirements: [...requirements],
  };
}
