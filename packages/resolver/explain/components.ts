import { openArchive } from '@nx-bnd/archive';
import { childrenNamed, parseXml, type XmlElement } from '@nx-bnd/files';
import { glob } from '@nx-bnd/instructions';
import { parseClauses } from '@nx-bnd/osgi';

function componentsIn(element: XmlElement): XmlElement[] {
  return element.name === 'component' ? [element] : element.children.flatMap(componentsIn);
}

/** The mandatory references to `service` among the components of a JAR (OSGi Compendium §112.4), in words. */
export function referencesTo(service: string, jar: string): string[] {
  const { manifest, entries } = openArchive(jar);
  const patterns = parseClauses(manifest?.main.get('Service-Component')).map(({ name }) =>
    glob(name.replace(/^\//, '')),
  );
  const descriptions = [...entries].filter(([path]) => patterns.some((matches) => matches(path)));
  return descriptions
    .flatMap(([, entry]) => componentsIn(parseXml(entry.read(), entry.origin)))
    .flatMap((component) => {
      const name = component.attributes.name ?? childrenNamed(component, 'implementation')[0]?.attributes.class;
      return childrenNamed(component, 'reference')
        .filter(({ attributes }) => attributes.interface === service && !attributes.cardinality?.startsWith('0'))
        .map(({ attributes }) => `the reference ${attributes.name ?? service} of the component ${name}`);
    });
}
