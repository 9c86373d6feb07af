import type { Archive } from '@nx-bnd/archive';
import { slashed, type ClassFile, type Declaration, type Member } from '@nx-bnd/classfile';
import { childrenNamed, parseXml, type XmlElement } from '@nx-bnd/files';

/** The bits of `restrictions` in Eclipse's `.api_description`. */
export const RESTRICTION = { noimplement: 1, noextend: 2, noinstantiate: 4, noreference: 8, nooverride: 16 } as const;
export const API_DESCRIPTION = '.api_description';

const ANNOTATION_PACKAGE = 'org/eclipse/pde/api/tools/annotations/';
const ANNOTATION_BYTES = Buffer.from(ANNOTATION_PACKAGE);
const ANNOTATIONS: Readonly<Record<string, number>> = {
  NoImplement: RESTRICTION.noimplement,
  NoExtend: RESTRICTION.noextend,
  NoInstantiate: RESTRICTION.noinstantiate,
  NoReference: RESTRICTION.noreference,
  NoOverride: RESTRICTION.nooverride,
};

/** Eclipse's restrictions on the classes of one JAR, from its `.api_description` and from PDE's annotations. */
export class Restrictions {
  /** By `type`, `type#field` or `type#method(descriptor)`. */
  private readonly described = new Map<string, number>();
  private readonly annotated = new Map<ClassFile, boolean>();

  constructor(archive?: Archive) {
    const entry = archive?.entries.get(API_DESCRIPTION);
    if (!entry) return;
    for (const element of childrenNamed(parseXml(entry.read(), entry.origin), 'package'))
      this.describeTypes(element, element.attributes.name ? `${slashed(element.attributes.name)}/` : '');
  }

  get areDescribed(): boolean {
    return this.described.size > 0;
  }

  /** The bits of a type, or of one of its members. */
  on(type: ClassFile, member?: Member): number {
    const annotated = this.hasAnnotations(type) ? annotatedBits(member ?? type) : 0;
    if (!this.areDescribed) return annotated;
    const suffix = member ? `#${member.name}${member.descriptor.startsWith('(') ? member.descriptor : ''}` : '';
    return annotated | (this.described.get(type.name + suffix) ?? 0);
  }

  /** One search of the bytes spares reading the annotations of each member. */
  hasAnnotations(type: ClassFile): boolean {
    let found = this.annotated.get(type);
    if (found === undefined) this.annotated.set(type, (found = type.pool.bytes.includes(ANNOTATION_BYTES)));
    return found;
  }

  private describeTypes(parent: XmlElement, prefix: string): void {
    for (const type of childrenNamed(parent, 'type')) {
      const name = prefix + (type.attributes.name ?? '').replaceAll('.', '$');
      this.describe(name, type);
      for (const field of childrenNamed(type, 'field')) this.describe(`${name}#${field.attributes.name}`, field);
      for (const method of childrenNamed(type, 'method'))
        this.describe(`${name}#${method.attributes.name}${slashed(method.attributes.signature ?? '')}`, method);
      this.describeTypes(type, prefix);
    }
  }

  private describe(key: string, element: XmlElement): void {
    const bits = Number(element.attributes.restrictions) | 0;
    if (bits !== 0) this.described.set(key, bits);
  }
}

function annotatedBits({ annotations }: Declaration): number {
  const own = annotations.filter(({ type }) => type.startsWith(ANNOTATION_PACKAGE));
  return own.reduce((bits, { type }) => bits | ANNOTATIONS[type.slice(ANNOTATION_PACKAGE.length)], 0);
}

/** `@noextend and @noinstantiate`. */
export function restrictionNames(bits: number): string {
  return Object.entries(RESTRICTION)
    .flatMap(([name, bit]) => (bits & bit ? [`@${name}`] : []))
    .join(' and ');
}
