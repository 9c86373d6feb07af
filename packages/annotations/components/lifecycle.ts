import { splitDescriptor, typeName, type Member } from '@nx-bnd/classfile';
import type { Site } from '../context';
import { compareText } from '@nx-bnd/files';
import { is } from '../hierarchy';
import { annotatedMembers, checkResult } from './members';
import { ACTIVATE, DEACTIVATE, MAP, MODIFIED, REFERENCE, type Lifecycle, type Property, type Reading } from './model';
import { typedProperties } from './properties';

const COMPONENT_CONTEXT = 'Lorg/osgi/service/component/ComponentContext;';
const ACTIVATION_OBJECTS = [COMPONENT_CONTEXT, 'Lorg/osgi/framework/BundleContext;', `L${MAP};`];
const DEACTIVATION_REASONS = ['I', 'Ljava/lang/Integer;'];
const METHOD_ANNOTATIONS = { activate: ACTIVATE, modified: MODIFIED, deactivate: DEACTIVATE };

type Defaults = [name: string, Property][];

/** The `@Activate` constructor, if there is one. Reports a class that the runtime could not create. */
export function findConstructor({ site }: Reading): Member | undefined {
  const constructors = site.owner.methods.filter(({ name }) => name === '<init>');
  const [chosen, second] = constructors.filter((it) => it.annotation(ACTIVATE));
  const refuse = (culprit: Site, problem: string, help: string): void =>
    culprit.error('component-constructor', problem, help, 'must be publicly accessible');
  if (second) refuse(site.at(second), 'is a second constructor with @Activate', 'keep the annotation on one of them');
  else if (chosen && !is('public', chosen)) refuse(site.at(chosen), 'is not public', 'make the constructor public');
  else if (!chosen && !constructors.some((it) => it.descriptor === '()V' && is('public', it))) {
    const isInner = site.owner.nesting !== undefined && !is('static', site.owner.nesting);
    refuse(
      site.at(constructors[0]),
      'cannot be created by the component runtime',
      isInner ? 'make the class static' : 'give the class a public constructor that has no parameters or has @Activate',
    );
  }
  return chosen;
}

/** Later members override the defaults of earlier ones, in the order of OSGi Compendium §112.8.3. */
export function readLifecycle(reading: Reading, constructor: Member | undefined): Lifecycle {
  const defaults: Defaults = [];
  let init: number | undefined;
  if (constructor !== undefined) {
    reading.need(4, 'constructor injection', reading.site.at(constructor));
    const { parameters } = splitDescriptor(constructor.descriptor);
    const annotations = constructor.parameterAnnotations;
    for (const [position, descriptor] of parameters.entries())
      if (!annotations[position]?.some(({ type }) => type === REFERENCE))
        defaults.push(...activationObject(reading, reading.site.at(constructor, position), descriptor));
    init = parameters.length;
  }
  const fields = annotatedMembers(reading, 'field', ACTIVATE);
  for (const { site, member } of fields.toSorted((a, b) => compareText(a.member.name, b.member.name))) {
    reading.need(4, 'an activation field', site);
    if (is('final', member))
      site.warning('component-final-field', 'is final, so the runtime cannot set it', 'remove `final`');
    defaults.push(...activationObject(reading, site, member.descriptor));
  }
  const [activate, modified, deactivate] = (['activate', 'modified', 'deactivate'] as const).map((role) => {
    const method = lifecycleMethod(reading, role);
    defaults.push(...(method?.defaults ?? []));
    return method?.name;
  });
  const activationFields = fields.map(({ member }) => member.name);
  return { init, activationFields, activate, modified, deactivate, properties: new Map(defaults) };
}

function lifecycleMethod(
  reading: Reading,
  role: keyof typeof METHOD_ANNOTATIONS,
): { name: string; defaults: Defaults } | undefined {
  const all = annotatedMembers(reading, 'method', METHOD_ANNOTATIONS[role]);
  const nearest = all.filter(({ site }) => site.owner === all[0].site.owner);
  const chosen = nearest.pop();
  if (chosen === undefined) return undefined;
  const { site, member } = chosen;
  for (const other of nearest.filter((it) => it.member.name !== member.name))
    other.site.warning(
      'component-lifecycle-twice',
      `is never called, because ${member.name} is the ${role} method too`,
      'keep the annotation on one of them',
    );
  checkResult(reading, chosen);
  const isClassic = member.name === role && is('protected', member) && member.descriptor === `(${COMPONENT_CONTEXT})V`;
  if (role === 'modified' || !isClassic) reading.need(1, `this ${role} method`, site);
  const defaults = splitDescriptor(member.descriptor).parameters.flatMap((descriptor, position) =>
    role === 'deactivate' && DEACTIVATION_REASONS.includes(descriptor)
      ? []
      : activationObject(reading, site.at(member, position), descriptor),
  );
  return { name: member.name, defaults };
}

/** Checks the type of an activation object (§112.5.9), and gives its defaults if it is a property type. */
function activationObject(reading: Reading, site: Site, descriptor: string): Defaults {
  if (ACTIVATION_OBJECTS.includes(descriptor)) return [];
  if (descriptor.startsWith('L')) {
    const type = site.require(descriptor.slice(1, -1), 'to find its properties');
    if (type === undefined) return [];
    if (is('annotation', type)) {
      reading.need(3, 'a component property type', site);
      return [...typedProperties(reading, site, type)];
    }
    if (is('interface', type) && reading.options.flags.has('felixExtensions')) return [];
  }
  const orReference = site.member?.name === '<init>' ? ', or add @Reference' : '';
  site.error(
    'component-activation-object',
    `has the type ${typeName(descriptor)}, which the component runtime cannot supply`,
    `use ComponentContext, BundleContext, Map or an annotation type${orReference}`,
    descriptor.startsWith('L') ? 'Non annotation type for activation object' : 'Invalid activation object type',
  );
  return [];
}
