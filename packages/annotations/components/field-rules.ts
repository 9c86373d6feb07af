import type { Member } from '@nx-bnd/classfile';
import { COLLECTION, is, LIST } from '../hierarchy';
import { OPTIONAL, type Injection } from './injection';
import { isMultiple, type Reference } from './model';

type Rule = readonly [isBroken: boolean, problem: string, help: string, phrase: string];

/** Reports only the first rule that is broken, since the later ones would repeat the same fault. */
function enforce({ site }: Reference, rules: readonly Rule[]): void {
  const [, problem, help, phrase] = rules.find(([isBroken]) => isBroken) ?? [];
  if (problem && help) site.error('reference-declaration', problem, help, phrase);
}

function containerRules(reference: Reference, { container }: Injection): Rule[] {
  const isCollection = container !== undefined && container !== OPTIONAL;
  if (container !== OPTIONAL && isCollection !== isMultiple(reference))
    reference.site.warning(
      'reference-cardinality',
      `has the cardinality ${reference.cardinality}, but is ${isCollection ? 'a' : 'no'} collection`,
      'make the type and the cardinality agree, or the runtime will not set it',
    );
  return [
    [
      container === OPTIONAL && isMultiple(reference),
      'is an Optional, but its cardinality is multiple',
      'use a List',
      "is 'Optional' but cardinality is not '0..1' or '1..1'",
    ],
    [
      isCollection && container !== LIST && container !== COLLECTION && reference.fieldOption !== 'update',
      'is a collection of a kind that the runtime cannot create',
      'declare it as List or Collection',
      "is not declared as 'List' or 'Collection'",
    ],
  ];
}

/** OSGi Compendium §112.3.3 and §112.3.9. */
export function checkField(reference: Reference, field: Member, injection: Injection): void {
  const isUpdated = reference.fieldOption === 'update';
  const isDynamic = reference.policy === 'dynamic';
  enforce(reference, [
    [
      !isUpdated && is('final', field),
      'is final, so the runtime cannot set it',
      'remove `final`, or make it a collection with policy = DYNAMIC',
      "has fieldOption 'replace' but the field is final",
    ],
    [
      !isUpdated && isDynamic && !is('volatile', field),
      'is a dynamic reference, but is not volatile',
      'add `volatile`',
      "policy is 'dynamic' and field is not volatile",
    ],
    [
      isUpdated && !isDynamic,
      'has fieldOption = UPDATE, but is a static reference',
      'set policy = DYNAMIC',
      "fieldOption is 'update' but policy is not 'dynamic'",
    ],
    [
      isUpdated && !isMultiple(reference),
      'has fieldOption = UPDATE, but holds a single service',
      'make it a collection, or remove `fieldOption`',
      "fieldOption is 'update' but cardinality is not '0..n' or '1..n'",
    ],
    ...containerRules(reference, injection),
  ]);
}

/** §112.3.4. */
export function checkParameter(reference: Reference, injection: Injection): void {
  enforce(reference, [
    [
      reference.policy === 'dynamic',
      'is a dynamic reference, but a constructor runs only once',
      'remove `policy`, or use a volatile field',
      'constructor parameters may not be dynamic',
    ],
    ...containerRules(reference, injection),
  ]);
}
