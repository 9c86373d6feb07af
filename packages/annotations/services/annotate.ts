import { dotted, slashed } from '@nx-bnd/classfile';
import { warning } from '@nx-bnd/diagnostics';
import { SERVICE_PROVIDER } from '../bundle/stand-ins';
import type { AnnotationWalk } from '../bundle/walk';
import type { Context } from '../context';
import { annotationOf } from '../elements';
import type { Addition } from '../headers';
import { annotatedProviders, type Provider } from './comments';
import type { ServiceFile } from './service-file';

const INSTRUCTION = '-metainf-services';
const STRATEGIES = ['annotation', 'auto', 'none'];

function readStrategy({ settings, report }: Context): string {
  const strategy = settings.get(INSTRUCTION)?.trim() || 'annotation';
  if (STRATEGIES.includes(strategy)) return strategy;
  const { file, line } = settings.definition(INSTRUCTION) ?? {};
  const message = `${INSTRUCTION} has no strategy "${strategy}", so \`annotation\` is used`;
  report(warning('annotation-option', message, { file, line, help: `use one of ${STRATEGIES.join(', ')}` }));
  return 'annotation';
}

/** What the comments in service files add to the manifest, as annotations of their providers. */
export function serviceAdditions(context: Context, files: Iterable<ServiceFile>, walk: AnnotationWalk): Addition[] {
  const strategy = readStrategy(context);
  if (strategy === 'none') return [];
  return [...files].flatMap((file) => {
    if (strategy === 'annotation' && !file.text.includes('@')) return [];
    const providers = annotatedProviders(context, file);
    const marked = strategy === 'auto' ? providers.map((provider) => asServiceProvider(provider, file)) : providers;
    return marked.flatMap((provider) => translate(provider, walk));
  });
}

function asServiceProvider(provider: Provider, { service }: ServiceFile): Provider {
  const { annotations, source } = provider;
  if (annotations.some(({ annotation }) => annotation.type === SERVICE_PROVIDER)) return provider;
  const annotation = annotationOf(SERVICE_PROVIDER, { value: service, resolution: 'optional' });
  return { ...provider, annotations: [...annotations, { annotation, source }] };
}

function translate({ name, source: line, annotations }: Provider, walk: AnnotationWalk): Addition[] {
  if (annotations.length === 0) return [];
  const subject = line.context.find(slashed(name));
  if (subject === undefined) {
    line.error(
      'service-provider-missing',
      `names the provider ${name}, which is neither in the bundle nor on the class path`,
      `correct the name, or set ${INSTRUCTION}: none`,
      `analyzer processing annotation ${name} but the associated class is not found in the JAR`,
    );
    return [];
  }
  return annotations.flatMap(({ annotation, source }) => {
    if (!walk.matters(annotation.type) && !line.context.find(annotation.type))
      source.warning(
        'annotation-type-missing',
        `has @${dotted(annotation.type)}, which is not on the class path and is ignored`,
        'name it in full or in an #import line above, and add its JAR to -buildpath or -classpath',
      );
    return walk.translate(annotation, { subject, source, carriers: [] });
  });
}
