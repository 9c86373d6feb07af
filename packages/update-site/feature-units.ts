import type { Entries } from '@nx-bnd/archive';
import type { Report } from '@nx-bnd/diagnostics';
import { childNamed, childrenNamed, type XmlElement, type XmlNode } from '@nx-bnd/files';
import { escapeFilterValue, formatVersion, joinTerms, parseLooseVersion, splitList, ZERO_VERSION } from '@nx-bnd/osgi';
import { featureUnit, membersOf } from '@nx-bnd/project';
import { featureRoot } from './feature';
import { localiser } from './localised';
import { advised, exactly, IU, list, provided, required, TYPE, type Unit } from './unit';

export const FEATURE = 'org.eclipse.update.feature';
const WANTS_FEATURE_JARS = '(org.eclipse.update.install.features=true)';

/** For `os="linux,win32" arch="x86_64"`. */
function platformFilter({ attributes }: XmlElement): string | undefined {
  const terms = ['os', 'ws', 'arch', 'nl'].flatMap((key) => {
    const values = splitList(attributes[key]).map((it) => `(osgi.${key}=${escapeFilterValue(it)})`);
    return values.length === 0 ? [] : [joinTerms('|', values)];
  });
  if (attributes.filter) terms.push(attributes.filter);
  return terms.length === 0 ? undefined : joinTerms('&', terms);
}

function importedRange({ attributes: { version: written = '0.0.0', match = 'compatible' } }: XmlElement): string {
  if (/^\s*[[(]/.test(written)) return written.trim();
  const version = parseLooseVersion(written.replace(/\.qualifier$/, '')) ?? ZERO_VERSION;
  const low = formatVersion(version);
  if (low === '0.0.0' || match === 'greaterOrEqual') return low;
  if (match === 'perfect') return exactly(low);
  return `[${low},${match === 'equivalent' ? `${version.major}.${version.minor + 1}` : `${version.major + 1}.0`}.0)`;
}

/** The group, which users install, and the unit of the feature's own JAR. */
export function featureUnits(entries: Entries, report: Report): [group: Unit, jar: Unit] {
  const root = featureRoot(entries);
  const id = root.attributes.id!;
  const version = formatVersion(parseLooseVersion(root.attributes.version ?? '') ?? ZERO_VERSION);
  const localise = localiser(entries, 'feature');
  const description = childNamed(root, 'description');
  const properties = {
    'org.eclipse.equinox.p2.name': localise(root.attributes.label),
    'org.eclipse.equinox.p2.description': localise(description?.text),
    'org.eclipse.equinox.p2.description.url': localise(description?.attributes.url),
    'org.eclipse.equinox.p2.provider': localise(root.attributes['provider-name']),
  };
  const text = (name: string): XmlNode[] =>
    childrenNamed(root, name).map((it) => {
      // p2 reads both as URIs, which have no blanks.
      const url = localise(it.attributes.url)?.replaceAll(' ', '%20');
      return { name, attributes: { uri: url, url }, text: localise(it.text) };
    });
  const legal = [...list('licenses', text('license')), ...text('copyright')];
  const members = membersOf(root).flatMap(({ unit, version: exact, element, isLicense }) => {
    const optional = element.attributes.optional === 'true' || undefined;
    return isLicense ? [] : required(IU, unit, exact ? exactly(exact) : '0.0.0', { optional }, platformFilter(element));
  });
  const imports = childrenNamed(childNamed(root, 'requires'), 'import').map((it) => {
    const { feature, plugin = '' } = it.attributes;
    return required(IU, feature ? featureUnit(feature) : plugin, importedRange(it), {}, platformFilter(it));
  });
  const jar: Unit = {
    ...{ id: `${id}.feature.jar`, version, properties, legal },
    isSingleton: true,
    provides: [provided(TYPE, 'feature', '1.0.0'), provided(FEATURE, id, version)],
    filter: WANTS_FEATURE_JARS,
    artifact: { classifier: FEATURE, id },
    instructions: { zipped: 'true' },
  };
  const group: Unit = {
    ...{ id: featureUnit(id), version, legal },
    updates: featureUnit(id),
    properties: { ...properties, 'org.eclipse.equinox.p2.type.group': 'true' },
    requires: [...imports, ...members, required(IU, jar.id, exactly(version), {}, WANTS_FEATURE_JARS)],
    filter: platformFilter(root),
  };
  return [advised(group, entries.get('p2.inf'), report), jar];
}
