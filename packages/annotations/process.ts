import { packageOf } from '@nx-bnd/classfile';
import type { Report } from '@nx-bnd/diagnostics';
import { bundleAdditions } from './bundle';
import { annotatedExports, referencedClasses } from './bundle/exports';
import { AnnotationWalk } from './bundle/walk';
import { processComponents } from './components';
import { SERVICE_COMPONENT, serviceComponentHeader } from './components/service-component';
import { Context } from './context';
import { clausesOf, mergeHeaders, PROVIDE_CAPABILITY } from './headers';
import { processMetatype } from './metatype';
import { serviceAdditions } from './services/annotate';
import { serviceEntries } from './services/generate';
import { readServiceFiles } from './services/service-file';
import type { AnnotationInput, AnnotationResult } from './types';

export function processAnnotations(input: AnnotationInput, report: Report): AnnotationResult {
  const context = new Context(input, report);
  const { settings } = input;
  const walk = new AnnotationWalk(context);
  const serviceFiles = readServiceFiles(input.entries);
  const components = processComponents(context);
  const additions = [
    ...components.additions,
    ...bundleAdditions(context, walk),
    ...serviceAdditions(context, serviceFiles.values(), walk),
  ];
  const headers = mergeHeaders(additions, settings);
  const written = clausesOf(SERVICE_COMPONENT, additions, settings);
  if (written.length > 0 || components.descriptions.size > 0)
    headers.set(SERVICE_COMPONENT, serviceComponentHeader(context, written, [...components.descriptions.keys()]));
  const services = serviceEntries(context, clausesOf(PROVIDE_CAPABILITY, additions, settings), serviceFiles);
  const referred = [...components.classes, ...referencedClasses(context)];
  return {
    entries: new Map([...components.descriptions, ...processMetatype(context), ...services]),
    headers,
    referred: new Map(referred.map(([name, user]) => [packageOf(name), user.owner.name])),
    exports: annotatedExports(context),
    placeOf: (header) => additions.find((addition) => addition.header === header)?.source.place,
  };
}
