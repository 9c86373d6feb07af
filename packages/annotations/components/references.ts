import { dotted, type Annotation, type Member } from '@nx-bnd/classfile';
import { compareText } from '@nx-bnd/files';
import { parseFilter } from '@nx-bnd/osgi';
import type { Site } from '../context';
import { classNamed, keyword, nestedAnnotations, text } from '../elements';
import { is, lineage } from '../hierarchy';
import { BIND_PREFIX, CUSTOMARY_NAMES, findEventMethod, noteSignature } from './event-methods';
import { checkField, checkParameter } from './field-rules';
import { methodInjection, OPTIONAL, valueInjection, type Injection, type Misfit } from './injection';
import { annotatedMembers, checkResult, type AnnotatedMember } from './members';
import { ANY_SERVICE, REFERENCE, type Reading, type Reference } from './model';

const CARDINALITIES: Readonly<Record<string, string>> = {
  OPTIONAL: '0..1',
  MANDATORY: '1..1',
  MULTIPLE: '0..n',
  AT_LEAST_ONE: '1..n',
};

const MISFITS: Readonly<Record<Misfit, readonly [problem: string, help: string]>> = {
  unnamed: ['does not tell which service it needs', 'add a type argument, or set `service` in @Reference'],
  mismatch: ['cannot hold the service that its @Reference names', 'use the type of the service, or a supertype'],
  unusable: ['cannot receive a service', 'use the type of the service, or a List of it in a field'],
};

/** Sorted by name, which is the order in which the runtime binds them. */
export function readReferences(reading: Reading, component: Annotation, constructor: Member | undefined): Reference[] {
  const references = [
    ...nestedAnnotations(component, 'reference').map((annotation) => lookupReference(reading, annotation)),
    ...annotatedMembers(reading, 'field', REFERENCE).map((field) => fieldReference(reading, field)),
    ...annotatedMembers(reading, 'method', REFERENCE).map((method) => methodReference(reading, method)),
    ...annotatedParameters(reading, constructor).map((parameter) => parameterReference(reading, parameter)),
  ].filter((reference) => reference !== undefined);
  references.sort((a, b) => compareText(a.name, b.name));
  for (const [index, { site, name }] of references.entries())
    if (name === references[index - 1]?.name)
      site.error(
        'reference-name-twice',
        `has the reference name "${name}", as ${references[index - 1].site.label} has`,
        'give one of them another `name`',
        'multiple references with the same name',
      );
  return references;
}

function annotatedParameters(reading: Reading, constructor: Member | undefined): AnnotatedMember[] {
  return reading.classes.flatMap((declarer) =>
    declarer.owner.methods.flatMap((member) =>
      member.parameterAnnotations.flatMap((annotations, position) => {
        const annotation = annotations.find(({ type }) => type === REFERENCE);
        const site = declarer.at(member, position);
        if (annotation === undefined) return [];
        if (member === constructor) return [{ site, member, annotation }];
        site.error(
          'reference-misplaced',
          "has @Reference, but is not a parameter of the component's @Activate constructor",
          member.name === '<init>' ? 'add @Activate to the constructor' : 'move @Reference to the method',
        );
        return [];
      }),
    ),
  );
}

/** What the annotation says outright. */
function written(site: Site, annotation: Annotation, name: string, service: string): Reference {
  const { member, parameter } = site;
  const annotations = (parameter === undefined ? member?.annotations : member?.parameterAnnotations[parameter]) ?? [];
  return {
    site,
    annotations,
    name: text(annotation, 'name') ?? name,
    service,
    cardinality: CARDINALITIES[text(annotation, 'cardinality') ?? ''],
    policy: keyword(annotation, 'policy'),
    policyOption: keyword(annotation, 'policyOption'),
    scope: keyword(annotation, 'scope'),
    target: text(annotation, 'target'),
    bind: text(annotation, 'bind'),
    field: text(annotation, 'field'),
    fieldOption: keyword(annotation, 'fieldOption'),
  };
}

function lookupReference(reading: Reading, annotation: Annotation): Reference | undefined {
  const [name, service] = [text(annotation, 'name'), classNamed(annotation, 'service')];
  if (name !== undefined && service !== undefined)
    return completed(reading, annotation, written(reading.site, annotation, name, service));
  return reading.site.error(
    'reference-service',
    `has a @Reference in its @Component without a ${name === undefined ? 'name' : 'service'}`,
    'a reference that belongs to no member needs both `name` and `service`',
  );
}

function injectionOf(reading: Reading, target: AnnotatedMember, infer: typeof valueInjection): Injection | undefined {
  const injection = infer(reading, target.site, target.member, classNamed(target.annotation, 'service'));
  if (typeof injection !== 'string') return injection;
  return target.site.error('reference-service', ...MISFITS[injection], 'cannot recognize the signature');
}

function methodReference(reading: Reading, target: AnnotatedMember): Reference | undefined {
  const { site, member, annotation } = target;
  const injection = injectionOf(reading, target, methodInjection);
  if (injection === undefined) return undefined;
  checkResult(reading, target);
  noteSignature(reading, site, member, injection);
  const reference = written(site, annotation, member.name.replace(BIND_PREFIX, ''), injection.service);
  return completed(reading, annotation, { ...reference, bind: member.name });
}

/** What fields and parameters share: their type may imply a cardinality. */
function valueReference(reading: Reading, target: AnnotatedMember, name: string, injection: Injection): Reference {
  const { site, annotation } = target;
  const { service, container, form, isLogger } = injection;
  const reference = written(site, annotation, name, service);
  if (isLogger) reading.need(4, 'a logger', site);
  if (container === undefined) return reference;
  if (container === OPTIONAL) reading.need(5, 'an Optional', site);
  return {
    ...reference,
    cardinality: reference.cardinality ?? (container === OPTIONAL ? '0..1' : '0..n'),
    collectionType: keyword(annotation, 'collectionType') ?? form,
  };
}

function fieldReference(reading: Reading, target: AnnotatedMember): Reference | undefined {
  const { member, annotation } = target;
  const injection = injectionOf(reading, target, valueInjection);
  if (injection === undefined) return undefined;
  const value = valueReference(reading, target, member.name, injection);
  const policy = value.policy ?? (is('volatile', member) ? 'dynamic' : undefined);
  const isUpdated = is('final', member) && policy === 'dynamic' && (injection.container ?? OPTIONAL) !== OPTIONAL;
  // Such a field is right only as a collection, and a missing class leaves that open.
  const type = /^L(.*);$/.exec(member.descriptor)?.[1];
  if (type && is('final', member) && policy === 'dynamic' && !isUpdated) {
    const declared = target.site.context.find(type);
    const missing = declared ? lineage(target.site.context, declared).missing : type;
    if (missing && !missing.startsWith('java/'))
      return void target.site.require(missing, 'to find out whether it is a collection');
  }
  const fieldOption = value.fieldOption ?? (isUpdated ? 'update' : undefined);
  const reference = { ...value, field: member.name, policy, fieldOption };
  checkField(reference, member, injection);
  return completed(reading, annotation, reference);
}

function parameterReference(reading: Reading, target: AnnotatedMember): Reference | undefined {
  const { parameter = 0 } = target.site;
  const injection = injectionOf(reading, target, valueInjection);
  if (injection === undefined) return undefined;
  const name = target.member.parameterNames?.[parameter] ?? `$${String(parameter).padStart(3, '0')}`;
  const reference = { ...valueReference(reading, target, name, injection), parameter };
  checkParameter(reference, injection);
  return completed(reading, target.annotation, reference);
}

/** Adds the unbind and updated methods, and checks what holds for every kind of reference. */
function completed(reading: Reading, annotation: Annotation, reference: Reference): Reference {
  const { site, name, service, target, bind, policy } = reference;
  const unbind = findEventMethod(reading, 'unbind', annotation, reference);
  const updated = findEventMethod(reading, 'updated', annotation, reference);
  if (updated !== undefined) reading.need(2, 'an updated method', site);
  if (reference.policyOption !== undefined) reading.need(2, 'policyOption', site);
  if (reference.scope !== undefined) reading.need(3, 'the scope of a reference', site);
  if (reference.field !== undefined) reading.need(3, 'a field reference', site);
  if (service === ANY_SERVICE) reading.need(5, 'AnyService', site);
  if (policy === 'dynamic' && bind !== undefined && unbind === undefined)
    site.error(
      'reference-unbind',
      'is a dynamic reference, but has no unbind method',
      `add a method such as ${CUSTOMARY_NAMES.unbind(bind)}(${dotted(service)}), or name one with \`unbind\``,
      `reference ${name} is dynamic but has no unbind method`,
    );
  if (target !== undefined) site.attempt(() => parseFilter(target), `Invalid target filter ${target} for ${name}`);
  else if (service === ANY_SERVICE)
    site.error('reference-target', 'refers to AnyService without a target', 'set `target` in @Reference');
  return { ...reference, unbind, updated };
}
