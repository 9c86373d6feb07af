import type { Annotation, Member } from '@nx-bnd/classfile';
import type { Site } from '../context';
import { is } from '../hierarchy';
import { MAP, type Reading } from './model';

export interface AnnotatedMember {
  readonly site: Site;
  readonly member: Member;
  readonly annotation: Annotation;
}

/** The methods that the runtime can call. javac copies annotations to its bridge methods, so those don't count. */
export function callableMethods(reading: Reading, { owner }: Site): Member[] {
  const isInherited = owner !== reading.site.owner;
  return owner.methods.filter((it) => it.name !== '<init>' && !is('bridge', it) && !(isInherited && is('private', it)));
}

/** The fields or methods with an annotation, the component's own before the inherited ones. */
export function annotatedMembers(reading: Reading, kind: 'field' | 'method', type: string): AnnotatedMember[] {
  return reading.classes.flatMap((declarer) =>
    (kind === 'field' ? declarer.owner.fields : callableMethods(reading, declarer)).flatMap((member) => {
      const annotation = member.annotation(type);
      if (annotation === undefined) return [];
      const site = declarer.at(member);
      if (!is('static', member)) return [{ site, member, annotation }];
      const problem = `is static, so its @${type.replace(/^.*\//, '')} would have no effect`;
      site.warning('component-static-member', problem, 'remove `static`');
      return [];
    }),
  );
}

/** Apache Felix lets a method return the service's new properties. */
export function hasValidResult({ options }: Reading, { descriptor }: Member): boolean {
  return descriptor.endsWith(')V') || (descriptor.endsWith(`)L${MAP};`) && options.flags.has('felixExtensions'));
}

export function checkResult(reading: Reading, { site, member }: AnnotatedMember): void {
  if (hasValidResult(reading, member)) return;
  const forFelix = member.descriptor.endsWith(`)L${MAP};`) ? ', or set -dsannotations-options: felixExtensions' : '';
  site.error('component-method-result', 'returns a value', `make it void${forFelix}`, 'Invalid return type');
}
