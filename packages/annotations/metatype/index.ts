import type { Entry } from '@nx-bnd/archive';
import type { Context } from '../context';
import { fileNameFor } from '../description';
import { readOptions } from '../options';
import { OBJECT_CLASS_DEFINITION, readDefinition, type Definition } from './definition';
import { readDesignations } from './designations';
import { describeDefinition } from './xml';

/** The metatype resources by their paths (OSGi Compendium chapter 105). */
export function processMetatype(context: Context): Map<string, Entry> {
  const options = readOptions(context, '-metatypeannotations-options', ['nested']);
  const byPath = new Map<string, Definition>();
  const definitions: Definition[] = [];
  for (const [site, annotation] of context.described(OBJECT_CLASS_DEFINITION, '-metatypeannotations')) {
    const definition = readDefinition(site, annotation, options);
    if (definition === undefined) continue;
    definitions.push(definition);
    const path = `OSGI-INF/metatype/${fileNameFor(definition.id, site, 'Invalid resource name')}`;
    const rival = byPath.get(path);
    if (rival === undefined) byPath.set(path, definition);
    else
      site.error(
        'metatype-id-twice',
        `has the id "${definition.id}", and ${rival.site.label} has "${rival.id}"`,
        'give one of them another `id`',
        `Duplicate OCD id ${definition.id}`,
      );
  }
  const designations = readDesignations(context, definitions);
  const describe = (definition: Definition): Entry =>
    describeDefinition(
      definition,
      designations.filter((it) => it.definition === definition),
    );
  return new Map(Array.from(byPath, ([path, definition]) => [path, describe(definition)]));
}
