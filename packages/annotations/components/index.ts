import type { Entry } from '@nx-bnd/archive';
import type { Context, Site } from '../context';
import { fileNameFor } from '../description';
import type { Addition } from '../headers';
import { readOptions } from '../options';
import { extenderRequirement, serviceCapabilities, serviceRequirements } from './capabilities';
import { COMPONENT, COMPONENT_FLAGS, type Component } from './model';
import { readComponent } from './read';
import { describeComponent } from './xml';

export interface Components {
  readonly descriptions: ReadonlyMap<string, Entry>;
  readonly additions: readonly Addition[];
  /** The classes that the descriptions name, each with a component that does. */
  readonly classes: readonly (readonly [name: string, user: Site])[];
}

/** Declarative Services (OSGi Compendium chapter 112). */
export function processComponents(context: Context): Components {
  const options = readOptions(context, '-dsannotations-options', COMPONENT_FLAGS);
  const byPath = new Map<string, Component>();
  for (const [site, annotation] of context.described(COMPONENT, '-dsannotations')) {
    const component = readComponent(site, annotation, options);
    if (component === undefined) continue;
    const path = `OSGI-INF/${fileNameFor(component.name, site, 'Invalid component name')}`;
    const rival = byPath.get(path);
    if (rival === undefined) byPath.set(path, component);
    else
      site.error(
        'component-name-twice',
        `has the component name "${component.name}", and ${rival.site.label} has "${rival.name}"`,
        'give one of them another `name`',
        `Same component name ${component.name} used in multiple component implementations`,
      );
  }
  const components = [...byPath.values()];
  return {
    descriptions: new Map(Array.from(byPath, ([path, component]) => [path, describeComponent(component)])),
    additions: [
      ...(options.flags.has('nocapabilities') ? [] : components.flatMap(serviceCapabilities)),
      ...(options.flags.has('norequirements') ? [] : components.flatMap(serviceRequirements)),
      ...(components.length === 0 ? [] : extenderRequirement(components, options)),
    ].map((addition) => ({ ...addition, isImplied: true })),
    classes: components.flatMap(({ site, services, references }) =>
      [site.owner.name, ...services, ...references.map(({ service }) => service)].map((name) => [name, site] as const),
    ),
  };
}
