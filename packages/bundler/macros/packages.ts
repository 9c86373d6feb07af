import { folderOf } from '@nx-bnd/archive';
import { dotted, slashed } from '@nx-bnd/classfile';
import { readDeclared } from '../analysis/declared';
import { isMetadata, packageOfFolder } from '../package-names';
import type { Declared } from '../types';
import { parseQueries, type AnalyserCall } from './call';

/** In the order in which they came into the bundle. Before the analysis, its folders stand for them. */
function packageNames({ entries, analysis: { packages } }: AnalyserCall): string[] {
  const folders = new Set([...entries.keys()].map((path) => packageOfFolder(folderOf(path))));
  if (packages === undefined) return [...folders].filter((name) => !isMetadata(name));
  return [...new Set([...folders, ...packages.keys()])].filter((name) => packages.has(name));
}

function declaredBy(name: string, { analysis, entries, report }: AnalyserCall): Declared {
  return analysis.packages?.get(name)?.declared ?? readDeclared(entries, name, report);
}

/** `${packages}`. As in bnd, only the first query counts. */
export function queryPackages(args: readonly string[], call: AnalyserCall): string[] {
  const { classes, conditional } = call.analysis;
  const [test = (): boolean => true] = parseQueries<string>(args, {
    ANY: { holds: () => true },
    VERSIONED: { holds: (name) => declaredBy(name, call).params.has('version') },
    CONDITIONAL: { holds: (name) => conditional?.has(name) ?? false },
    NAMED: { names: (name) => [name] },
    ANNOTATED: {
      names: (name) => classes?.get(`${slashed(name)}/package-info`)?.traits.annotationTypes.map(dotted) ?? [],
    },
  });
  return packageNames(call).filter(test);
}

/** `${packageattribute}`: what a package of the bundle says of itself. */
export function packageAttribute([name, attribute = 'version']: readonly string[], call: AnalyserCall): string {
  const { params, origin } = declaredBy(name, call);
  return (attribute === 'from:' ? origin : params.get(attribute)) ?? (attribute === 'version' ? '0' : '');
}
