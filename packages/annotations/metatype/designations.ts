import { dotted, type Annotation } from '@nx-bnd/classfile';
import { COMPONENT, DESIGNATE } from '../components/model';
import { componentName, configurationPids } from '../components/read';
import type { Context, Site } from '../context';
import { classNamed, text, texts } from '../elements';
import type { Definition } from './definition';

/** Ties a PID to a definition (OSGi Compendium §105.7.2). */
export interface Designation {
  readonly site: Site;
  readonly definition: Definition;
  readonly kind: 'pid' | 'factoryPid';
  readonly pid: string;
  /** The other annotations on the class that has `@Designate`. */
  readonly annotations: readonly Annotation[];
}

export function readDesignations(context: Context, definitions: readonly Definition[]): Designation[] {
  const designations = [
    ...definitions.flatMap(ownDesignations),
    ...context
      .described(DESIGNATE, '-metatypeannotations')
      .flatMap(([site, designate]) => componentDesignation(site, designate, definitions) ?? []),
  ];
  const known = new Map<string, Site>();
  for (const { site, kind, pid } of designations) {
    const rival = known.get(`${kind} ${pid}`);
    if (rival === undefined) known.set(`${kind} ${pid}`, site);
    else
      site.error(
        'metatype-id-twice',
        `designates the ${kind} "${pid}", as ${rival.label} does`,
        'designate each PID once',
        `Duplicate ${kind} from class ${pid}`,
      );
  }
  return designations;
}

function ownDesignations(definition: Definition): Designation[] {
  const { site, annotation } = definition;
  return (['pid', 'factoryPid'] as const).flatMap((kind) =>
    texts(annotation, kind).map((pid) => ({
      site,
      definition,
      kind,
      pid: pid === '$' ? site.className : pid,
      annotations: [],
    })),
  );
}

function componentDesignation(
  site: Site,
  designate: Annotation,
  definitions: readonly Definition[],
): Designation | undefined {
  const { owner } = site;
  const component = owner.annotation(COMPONENT);
  if (component === undefined)
    return site.warning(
      'metatype-designate',
      'has @Designate but no @Component, so nothing is designated',
      'add @Component',
    );
  const target = classNamed(designate, 'ocd') ?? '';
  const definition = definitions.find((it) => it.site.owner.name === target);
  if (definition === undefined)
    return site.error(
      'metatype-designate',
      `designates ${dotted(target)}, which is not an @ObjectClassDefinition of this bundle`,
      'annotate that type, and see that it is in the bundle and that -metatypeannotations selects it',
      `specifies ocd class ${dotted(target)} which cannot be found`,
    );
  const [pid = componentName(site, component), second] = configurationPids(site, component);
  if (second !== undefined)
    return site.error(
      'metatype-designate',
      'has @Designate and more than one configuration PID',
      'remove @Designate, and set `pid` in each @ObjectClassDefinition',
      'and a Designate which requires exactly one pid',
    );
  const kind = text(designate, 'factory') === 'true' ? 'factoryPid' : 'pid';
  return { site, definition, kind, pid, annotations: owner.annotations };
}
