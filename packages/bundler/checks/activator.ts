import { ACCESS, packageOf, slashed, type ClassFile } from '@nx-bnd/classfile';
import { error, nearest, warning } from '@nx-bnd/diagnostics';
import { classFinder, type FindClass } from '../analysis/survey';
import { isQualifiedName } from '../package-names';
import type { Subject } from './check';

const ACTIVATOR = 'org/osgi/framework/BundleActivator';

/** Gives the benefit of the doubt where a super type is not on the class path. */
function mayBeActivator(name: string, findClass: FindClass, seen = new Set<string>()): boolean {
  if (name === ACTIVATOR) return true;
  if (name.startsWith('java/') || seen.has(name)) return false;
  const type = findClass(name);
  if (type === undefined) return true;
  seen.add(name);
  return [...type.interfaces, type.superName ?? 'java/lang/Object'].some((it) => mayBeActivator(it, findClass, seen));
}

/** What keeps a framework from creating the activator (OSGi Core §4.4.5), in our words and in bnd's. */
function flawOf(type: ClassFile, name: string, findClass: FindClass): readonly [string, string] | undefined {
  if (type.access & ACCESS.interface)
    return ['is an interface', `The Bundle Activator ${name} is an interface and therefore cannot be instantiated.`];
  if (type.access & ACCESS.abstract)
    return ['is abstract', `The Bundle Activator ${name} is abstract and therefore cannot be instantiated.`];
  if (!(type.access & ACCESS.public))
    return ['is not public', `Bundle Activator classes must be public, and ${name} is not.`];
  if (!type.methods.some((it) => it.name === '<init>' && it.descriptor === '()V' && it.access & ACCESS.public))
    return [
      'has no public constructor without parameters',
      `Bundle Activator classes must have a public zero-argument constructor and ${name} does not.`,
    ];
  if (!mayBeActivator(type.name, findClass))
    return ['does not implement BundleActivator', `The Bundle Activator ${name} does not implement BundleActivator.`];
  return undefined;
}

export function checkActivator({ draft, analysis, build, placeOf, report }: Subject): void {
  const place = placeOf('Bundle-Activator');
  const name = draft.main.get('Bundle-Activator')?.trim();
  const help = 'name one public class in the bundle that implements org.osgi.framework.BundleActivator';
  const refuse = (flaw: string, phrase: string, advice = help): void =>
    report(error('activator', `the activator ${name} ${flaw}`, { ...place, phrase, help: advice }));
  if (!name) {
    const phrase = 'A Bundle-Activator header was present but no activator class was defined';
    if (build.settings.get('Bundle-Activator')?.trim() === '')
      report(warning('activator', 'Bundle-Activator is empty', { ...place, phrase, help }));
    return;
  }
  if (name.includes(','))
    return refuse('is more than one class', 'The Bundle-Activator header only supports a single type.');
  if (!isQualifiedName(name))
    return refuse(
      'is not a class name',
      `A Bundle-Activator header is present and its value is not a valid type name ${name}`,
    );

  const internalName = slashed(name);
  if (analysis.classes.has(internalName)) {
    const findClass = classFinder(analysis.classes, build);
    const flaw = flawOf(findClass(internalName)!, name, findClass);
    if (flaw) refuse(...flaw);
  } else if (analysis.imports.some((imported) => imported.name === packageOf(internalName)))
    report(
      warning('activator', `the activator ${name} is not in the bundle, so it is imported`, {
        ...place,
        help: 'add its package to -privatepackage, or correct the name',
        phrase: `Bundle-Activator ${name} is being imported into the bundle rather than being contained inside it. This is usually a bundle packaging error`,
      }),
    );
  else {
    const meant = nearest(
      internalName,
      analysis.classes.all.map(({ name }) => name),
    )?.replaceAll('/', '.');
    refuse(
      'is neither in the bundle nor imported',
      `Bundle-Activator not found on the bundle class path nor in imports: ${name}`,
      meant && `did you mean ${meant}?`,
    );
  }
}
