import type { Archive } from '@nx-bnd/archive';
import { automaticName, declaredName, requiredBy } from '@nx-bnd/bundler';
import { readText } from '@nx-bnd/files';

const isDescriptor = (path: string): boolean => /^(META-INF\/versions\/\d+\/)?module-info\.class$/.test(path);

function requiredInSource(file: string): string[] {
  const code = readText(file).text.replace(/\/\*[^]*?\*\/|\/\/.*/g, ' ');
  const clauses = code.matchAll(/\brequires\s+(?:(?:static|transitive)\s+(?![\s.;]))*([^;]+);/g);
  return Array.from(clauses, ([, name]) => name.replace(/\s/g, ''));
}

function packagesOf({ folders }: Archive): string[] {
  return [...folders].flatMap(([folder, paths]) =>
    folder !== '' && !folder.startsWith('META-INF') && paths.some((path) => path.endsWith('.class')) ? [folder] : [],
  );
}

/**
 * The entries of a class path that belong on the module path of `descriptor`, a `module-info.java`. javac reads every
 * automatic module there once one is required, and two that share a package stop it. So, as under Maven and Gradle, a JAR
 * that is no module stays off it unless it is required.
 */
export function modulePath(descriptor: string, classpath: readonly Archive[]): string[] {
  const descriptors = classpath.map(({ entries }) => [...entries].find(([path]) => isDescriptor(path))?.[1]);
  const required = new Set([
    ...requiredInSource(descriptor),
    ...descriptors.flatMap((it) => (it ? requiredBy(it) : [])),
  ]);
  const holders = new Map<string, number>();
  for (const name of classpath.flatMap(packagesOf)) holders.set(name, (holders.get(name) ?? 0) + 1);
  return classpath
    .filter((archive, index) => {
      if (descriptors[index] || archive.isFolder) return descriptors[index] !== undefined;
      const declared = declaredName(archive);
      if (required.has(declared ?? automaticName(archive.name))) return true;
      return declared !== undefined && packagesOf(archive).every((name) => holders.get(name) === 1);
    })
    .map(({ origin }) => origin);
}
