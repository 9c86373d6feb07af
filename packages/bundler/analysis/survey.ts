import { groupByFolder, type Entries } from '@nx-bnd/archive';
import {
  packageOf,
  packageOfLoaded,
  parseClass,
  typesInSignature,
  type ClassFile,
  type ClassTraits,
} from '@nx-bnd/classfile';
import { error, type Report } from '@nx-bnd/diagnostics';
import { isPackageFolder, packageOfFolder, someOf } from '../package-names';
import { SourcePlaces } from '../source-places';
import { placeOf, type Build, type BundleClass, type BundlePackage, type Survey } from '../types';
import { ClassIndex } from './class-index';
import { readDeclared } from './declared';
import { isLoadableClass, type Summaries } from './summaries';

export type FindClass = (internalName: string) => ClassFile | undefined;

/** Looks in the bundle, then on the class path, then in the JDK. */
export function classFinder(classes: Survey['classes'], { classpath }: Build): FindClass {
  const parsed = new Map<string, ClassFile>();
  return (name) => {
    const own = classes.get(name);
    if (own === undefined) return classpath.findClass(name);
    if (!parsed.has(name)) parsed.set(name, parseClass(own.entry));
    return parsed.get(name);
  };
}

/** The packages that a class reaches by reflection. A proxy class links against every signature of its interfaces. */
function reflectedPackages({ reflection }: ClassTraits, findClass: FindClass, { settings }: Build): string[] {
  if (reflection === undefined) return [];
  const loaded = settings.is('-noclassforname') ? [] : reflection.loaded.flatMap((name) => packageOfLoaded(name) ?? []);
  const proxied = settings.is('-noproxyinterfaces') ? [] : reflection.proxied;
  const methods = proxied.flatMap((name) => findClass(name)?.methods ?? []);
  return [...loaded, ...methods.flatMap(({ descriptor }) => typesInSignature(descriptor)).map(packageOf)];
}

function reportMisplaced(misplaced: ReadonlyMap<string, string>, { settings }: Build, report: Report): void {
  const pairs = [...misplaced].map(([path, name]) => `${path}=${name.replaceAll('/', '.')}`);
  report(
    error('misplaced-class', `classes lie where no class loader will look for them: ${someOf(misplaced.keys(), 3)}`, {
      ...placeOf(settings, '-includeresource'),
      details: [...misplaced].slice(0, 3).map(([path, name]) => `${path} belongs at ${name}.class`),
      help: 'copy them to the root of the JAR, or name their folder in Bundle-ClassPath',
      phrase: `Classes found in the wrong directory: {${pairs.join(', ')}}`,
    }),
  );
}

export interface SurveyInput {
  readonly space: Entries;
  readonly summaries: Summaries;
  readonly copied: ReadonlySet<string>;
  readonly conditional: ReadonlySet<string>;
}

export function surveyPackages(
  { space, summaries, copied, conditional }: SurveyInput,
  build: Build,
  report: Report,
): Survey {
  const all: BundleClass[] = [];
  const byFolder = new Map<string, BundleClass[]>();
  const misplaced = new Map<string, string>();
  const classesByPackage = new Map<string, BundleClass[]>([...copied].map((name) => [name, []]));
  for (const [folder, paths] of groupByFolder(space)) {
    const name = packageOfFolder(folder);
    const own: BundleClass[] = [];
    paths.forEach((path) => {
      if (!isLoadableClass(path)) return;
      const summary = summaries.of(space.get(path)!);
      if (path.slice(0, -'.class'.length) !== summary.name) return void misplaced.set(path, summary.name);
      own.push(summary);
      all.push(summary);
    });
    byFolder.set(folder, own);
    if (own.length > 0 || isPackageFolder(folder)) classesByPackage.set(name, own);
  }
  if (misplaced.size > 0) reportMisplaced(misplaced, build, report);

  const classes = new ClassIndex(all, byFolder);
  const findClass = classFinder(classes, build);
  const sources = new SourcePlaces(build.sourcepath, build.settings.base);
  const packages = new Map<string, BundlePackage>();
  for (const name of [...classesByPackage.keys()].sort()) {
    const own = classesByPackage.get(name)!;
    const [referred, exposed] = [new Set<string>(), new Set<string>()];
    for (const traits of new Set(own.map((it) => it.traits))) {
      traits.referred.forEach((other) => referred.add(other));
      traits.exposed.forEach((other) => exposed.add(other));
      if (traits.reflection) for (const other of reflectedPackages(traits, findClass, build)) referred.add(other);
    }
    referred.delete(name);
    packages.set(name, { name, classes: own, referred, exposed, declared: readDeclared(space, name, report, sources) });
  }
  const referred = new Set([...packages.values()].flatMap((it) => [...it.referred]));
  return { packages, classes, referred, implied: new Map(), copied, conditional };
}

/** The survey with more packages that are needed, each with what needs it. */
export function withImplied(survey: Survey, implied: Iterable<readonly [string, string]>): Survey {
  const all = new Map([...implied, ...survey.implied]);
  return { ...survey, implied: all, referred: new Set([...survey.referred, ...all.keys()]) };
}
