import { dotted, packageOf, slashed } from '@nx-bnd/classfile';
import { warning, type Report } from '@nx-bnd/diagnostics';
import { isTrue, type Settings } from '@nx-bnd/instructions';
import { cleanUpVersion, parseVersion, splitList } from '@nx-bnd/osgi';
import { headerOf } from '../classpath';
import { isJavaPackage } from '../package-names';
import type { Build, Export, Import, Params, Survey } from '../types';
import { PROVIDER_TYPE } from './declared';
import { expandParams, MACRO_START, removeUnwanted, type Match } from './patterns';
import { classFinder } from './survey';

/** Who will export an imported package, as far as the build can tell. */
interface Offer {
  readonly params: Params;
  readonly version: string | undefined;
  readonly origin: string | undefined;
  readonly variables: Readonly<Record<string, string | undefined>>;
}

function offerFor(
  name: string,
  survey: Survey,
  exports: readonly Export[],
  { classpath, settings, symbolicName }: Build,
): Offer | undefined {
  const own = exports.find((exported) => exported.name === name);
  const exporter = classpath.exporter(name, survey.packages.has(name));
  const source = own ?? exporter;
  if (source === undefined) return undefined;
  const written = own && own.versionOrigin === undefined ? undefined : source.params.get('version');
  const cleaned = cleanUpVersion(settings.expand(written ?? ''));
  const version = parseVersion(cleaned) && cleaned;
  const variables = {
    '@bundlesymbolicname': own ? symbolicName : headerOf(exporter!.archive, 'Bundle-SymbolicName')[0]?.name,
    '@bundleversion': own
      ? cleanUpVersion(settings.get('Bundle-Version') ?? '0')
      : exporter!.archive.manifest?.main.get('Bundle-Version'),
  };
  return { params: source.params, version, origin: own ? own.versionOrigin : exporter!.origin, variables };
}

/** Gives a class that implements one of a package's provider types, which any minor release may break. */
function providerFinder(survey: Survey, build: Build): (packageName: string) => string | undefined {
  const findClass = classFinder(survey.classes, build);
  let implementers: Map<string, string> | undefined;
  return (packageName) => {
    if (implementers === undefined) {
      implementers = new Map();
      const seen = new Set<readonly string[]>();
      survey.classes.all.forEach(({ name, traits: { foreignInterfaces } }) => {
        if (seen.has(foreignInterfaces)) return;
        seen.add(foreignInterfaces);
        for (const face of foreignInterfaces) if (!implementers!.has(face)) implementers!.set(face, name);
      });
    }
    const isMarked = (type: string): boolean => findClass(type)?.annotation(PROVIDER_TYPE) !== undefined;
    for (const [face, name] of implementers)
      if (packageOf(face) === packageName && (isMarked(face) || isMarked(`${slashed(packageName)}/package-info`)))
        return dotted(`${name} implements the provider type ${face}`);
    return undefined;
  };
}

const POLICIES = {
  provider: { key: '-provider-policy', standard: '${range;[==,=+)}' },
  consumer: { key: '-consumer-policy', standard: '${range;[==,+)}' },
};

function policyRange(role: keyof typeof POLICIES, settings: Settings): string {
  const { key, standard } = POLICIES[role];
  return settings.get(key) ?? settings.expand(standard);
}

function dropUnresolved(params: Map<string, string>, { name, selector }: Match, report: Report): void {
  for (const [key, value] of params) {
    if (!MACRO_START.test(value) || !/@|range|version/.test(value)) continue;
    params.delete(key);
    report(
      warning('import-unversioned', `${name} is imported without ${key}: ${value} needs an exporter with a version`, {
        ...selector.place,
        help: 'put a bundle that exports it on the class path, or write the value out',
        phrase: `No translation found for macro: ${value.slice(2, -1)}`,
      }),
    );
  }
}

/** Turns a selected package into its import, with a range by OSGi's semantic versioning unless the pattern has one. */
export function importDescriber(
  survey: Survey,
  exports: readonly Export[],
  build: Build,
  report: Report,
): (match: Match) => Import {
  const findProvider = providerFinder(survey, build);
  const providerReason = ({ name, selector }: Match, offer: Offer): string | undefined => {
    const directive = selector.params.get('provide:') ?? offer.params.get('provide:');
    if (directive === undefined) return findProvider(name);
    return isTrue(directive) ? 'it is marked provide:=true or @ProviderType' : undefined;
  };

  return (match) => {
    const { name, selector } = match;
    const params = new Map(selector.params);
    const offer = isJavaPackage(name) ? undefined : offerFor(name, survey, exports, build);
    const settings = build.settings.with({ variables: { ...offer?.variables, '@': offer?.version, '@package': name } });
    let rangeReason = offer
      ? 'Its exporter gives it no version.'
      : 'Nothing on the class path exports it with a version.';
    if (isJavaPackage(name)) {
      params.delete('version');
      rangeReason = 'The JVM provides it, without a version.';
    } else if (params.has('version'))
      rangeReason = `The pattern ${selector.name} gives version=${params.get('version')}.`;
    else if (offer?.version) {
      const provider = providerReason(match, offer);
      const range = policyRange(provider ? 'provider' : 'consumer', settings).trim();
      if (range !== '') params.set('version', range);
      const policy = provider ? `provider policy applies, since ${provider}` : 'consumer policy applies';
      rangeReason = `${offer.origin} gives it version ${offer.version}, and the ${policy}.`;
    }
    for (const key of splitList(offer?.params.get('mandatory:')))
      if (!params.has(key) && offer?.params.has(key)) params.set(key, offer.params.get(key)!);
    expandParams(params, selector, settings);
    dropUnresolved(params, match, report);
    removeUnwanted(params);
    if (params.has('version')) params.set('version', cleanUpVersion(params.get('version')!));
    return { name, params, types: selector.types, place: selector.place, selector, rangeReason };
  };
}
