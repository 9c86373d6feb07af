import { dotted, type Annotation } from '@nx-bnd/classfile';
import { fail } from '@nx-bnd/diagnostics';
import type { Context } from '../context';
import { classNamed, nestedAnnotations } from '../elements';
import type { Addition } from '../headers';
import { BND_HEADER_ANNOTATIONS } from './bnd-annotations';
import { capability, header, OSGI_ANNOTATIONS, requirement, type Translation } from './osgi-annotations';
import { BND_ANNOTATIONS, standInFor } from './stand-ins';
import type { Use } from './use';

const MAX_DEPTH = 500;
const MAX_STEPS = 20_000;

const TRANSLATIONS = new Map<string, Translation>([
  [`${OSGI_ANNOTATIONS}/Capability`, capability],
  [`${OSGI_ANNOTATIONS}/Requirement`, requirement],
  [`${OSGI_ANNOTATIONS}/Header`, header],
  ...Object.entries(BND_HEADER_ANNOTATIONS).map(([name, it]) => [`${BND_ANNOTATIONS}/headers/${name}`, it] as const),
]);

/** The containers of repeated annotations (JLS §9.6.3) that need not be on the class path. */
const KNOWN_CONTAINERS = new Set([
  ...['Capabilities', 'Requirements', 'Headers'].map((name) => `${OSGI_ANNOTATIONS}/${name}`),
  ...['spi/ServiceProviders', 'spi/ServiceConsumers', 'service/ServiceCapabilities'].map(
    (it) => `${BND_ANNOTATIONS}/${it}`,
  ),
]);

/** Follows annotations through their meta-annotations to those that write headers. */
export class AnnotationWalk {
  private readonly verdicts = new Map<string, boolean>();
  private steps = 0;

  constructor(private readonly context: Context) {}

  /** Whether an annotation of this type can lead to a header. Most cannot, and then their classes are never parsed. */
  matters(type: string): boolean {
    const known = this.verdicts.get(type);
    if (known !== undefined) return known;
    const reached = new Set([type]);
    for (const name of reached) {
      const verdict = this.verdicts.get(name);
      if (verdict || TRANSLATIONS.has(name) || KNOWN_CONTAINERS.has(name) || standInFor(name)) {
        this.verdicts.set(type, true);
        return true;
      }
      const declaration = verdict === undefined ? this.context.findAnnotationType(name) : undefined;
      for (const meta of declaration?.annotations ?? []) reached.add(meta.type);
      const repeated = declaration?.methods.find((method) => method.name === 'value')?.descriptor;
      if (repeated?.startsWith('()[L')) reached.add(repeated.slice(4, -1));
    }
    for (const name of reached) this.verdicts.set(name, false);
    return false;
  }

  translate(annotation: Annotation, use: Use): Addition[] {
    this.steps = 0;
    return this.follow(annotation, use);
  }

  private follow(annotation: Annotation, use: Use): Addition[] {
    const { carriers, source } = use;
    if (!this.matters(annotation.type) || carriers.some((it) => it.annotation.type === annotation.type)) return [];
    if (++this.steps > MAX_STEPS || carriers.length > MAX_DEPTH)
      fail(
        'annotation-limit',
        `on ${source.label}, @${dotted((carriers.at(0)?.annotation ?? annotation).type)} leads to over ${MAX_STEPS} annotations, or deeper than ${MAX_DEPTH}`,
        { ...source.place, help: 'apply fewer meta-annotations to each other' },
      );
    const translation = TRANSLATIONS.get(annotation.type);
    if (translation) return translation(annotation, use);
    const type = this.context.findAnnotationType(annotation.type);
    const carried = type?.annotations ?? standInFor(annotation.type)?.(annotation) ?? [];
    const inner = { ...use, carriers: [...carriers, { annotation, type }] };
    return [
      ...carried.flatMap((meta) => this.follow(meta, inner)),
      ...this.repeatedIn(annotation).flatMap((repeated) => this.follow(repeated, use)),
    ];
  }

  private repeatedIn(container: Annotation): Annotation[] {
    const isContainerOf = ({ type }: Annotation): boolean =>
      KNOWN_CONTAINERS.has(container.type) ||
      classNamed(this.context.findAnnotationType(type)?.annotation('java/lang/annotation/Repeatable'), 'value') ===
        container.type;
    return nestedAnnotations(container, 'value').filter(isContainerOf);
  }
}
