import { ACCESS, dotted, scanClass, type ClassFile, type ClassTraits } from '@nx-bnd/classfile';
import { warning } from '@nx-bnd/diagnostics';
import { ClassIndex } from '../analysis/class-index';
import { classFinder } from '../analysis/survey';
import type { Build, BundleClass, Survey } from '../types';
import { parseQueries, TOO_EARLY, type AnalyserCall, type Queries } from './call';

/** As in source code, which is how bnd's patterns see all names but those of annotations. */
const sourceName = (internalName: string): string => internalName.replace(/[/$]/g, '.');

/** `start` and all that `next` leads to. Damaged class files may lead in a circle. */
function reachable(start: readonly string[], next: (name: string) => readonly string[]): string[] {
  const names = new Set(start);
  for (const name of names) for (const further of next(name)) names.add(further);
  return [...names];
}

function annotationsOf(type: ClassFile | undefined): ClassFile['annotations'] {
  if (type === undefined) return [];
  const members = [...type.fields, ...type.methods];
  const onParameters = type.methods.flatMap(({ parameterAnnotations }) => parameterAnnotations.flat());
  return [...type.annotations, ...members.flatMap(({ annotations }) => annotations), ...onParameters];
}

function classQueries(classes: Survey['classes'], build: Build): Queries<BundleClass> {
  const find = classFinder(classes, build);
  const traitsOf = (name: string): ClassTraits | undefined => {
    const entry = build.classpath.archives.map(({ entries }) => entries.get(`${name}.class`)).find(Boolean);
    return entry && scanClass(entry.read(), entry).traits;
  };
  const parent = (name: string): string[] => [find(name)?.superName ?? []].flat();
  const interfaces = (name: string): readonly string[] => find(name)?.interfaces ?? [];
  const lineage = ({ name }: BundleClass): string[] => reachable([name], parent);
  const annotations = (name: string): readonly string[] =>
    classes.get(name)?.traits.annotationTypes ?? annotationsOf(find(name)).map(({ type }) => type);
  const indirect = (name: string): string[] => reachable(annotations(name), annotations);
  const isAbstract = ({ traits }: BundleClass): boolean => (traits.access & ACCESS.abstract) !== 0;
  const isInner = ({ name }: BundleClass): boolean =>
    ((find(name)!.nesting?.access ?? ACCESS.static) & ACCESS.static) === 0;
  const retains = (name: string, isVisible: boolean): boolean =>
    annotationsOf(find(name)).some(({ visible }) => visible === isVisible);

  const queries = {
    ANY: { holds: () => true },
    PUBLIC: { holds: ({ traits }) => (traits.access & ACCESS.public) !== 0 },
    ABSTRACT: { holds: isAbstract },
    CONCRETE: { holds: (it) => !isAbstract(it) },
    INNER: { holds: isInner },
    STATIC: { holds: (it) => !isInner(it) },
    DEFAULT_CONSTRUCTOR: {
      holds: ({ name }) =>
        find(name)!.methods.some((it) => it.name === '<init>' && it.descriptor === '()V' && it.access & ACCESS.public),
    },
    RUNTIMEANNOTATIONS: { holds: ({ name }) => retains(name, true) },
    CLASSANNOTATIONS: { holds: ({ name }) => retains(name, false) },
    NAMED: { names: ({ name }) => [sourceName(name)] },
    VERSION: { names: ({ name, traits }) => [`${traits.major}.${find(name)!.minor}`] },
    EXTENDS: { names: (it) => lineage(it).slice(1).map(sourceName) },
    IMPLEMENTS: { names: (it) => reachable(lineage(it).flatMap(interfaces), interfaces).map(sourceName) },
    IMPORTS: { names: (it) => lineage(it).flatMap((name) => importsOf(classes.get(name)?.traits ?? traitsOf(name))) },
    ANNOTATED: { names: ({ name }) => annotations(name).map(dotted) },
    INDIRECTLY_ANNOTATED: { names: ({ name }) => indirect(name).map(dotted) },
    HIERARCHY_ANNOTATED: { names: (it) => lineage(it).flatMap(annotations).map(dotted) },
    HIERARCHY_INDIRECTLY_ANNOTATED: { names: (it) => lineage(it).flatMap(indirect).map(dotted) },
  } satisfies Queries<BundleClass>;
  const { EXTENDS, IMPLEMENTS, IMPORTS, ANNOTATED } = queries;
  return { ...queries, EXTENDING: EXTENDS, IMPLEMENTING: IMPLEMENTS, IMPORTING: IMPORTS, ANNOTATION: ANNOTATED };
}

function importsOf(traits: ClassTraits | undefined): string[] {
  return traits ? [traits.package, ...traits.referred] : [];
}

/** `${classes}`: those of the bundle that meet every query. */
export function queryClasses(args: readonly string[], { analysis, build, report, place }: AnalyserCall): string[] {
  if (analysis.classes === undefined)
    report(
      warning('macro-too-early', '${classes} is empty here, since the content is not yet analysed', {
        ...place,
        help: TOO_EARLY,
      }),
    );
  const classes = analysis.classes ?? new ClassIndex([], new Map());
  const tests = parseQueries(args, classQueries(classes, build));
  return classes.all
    .filter((it) => tests.every((test) => test(it)))
    .map(({ name }) => dotted(name))
    .sort();
}
