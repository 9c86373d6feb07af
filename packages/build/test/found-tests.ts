import type { Entries } from '@nx-bnd/archive';
import { ACCESS, dotted, parseClass } from '@nx-bnd/classfile';
import type { FileList } from '@nx-bnd/project';

const WILDCARDS: Readonly<Record<string, string>> = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]' };

function matcher(patterns: readonly string[]): RegExp {
  const sources = patterns.map((it) => it.replace(/\*\*\/?|[^\w/]/g, (part) => WILDCARDS[part] ?? `\\${part}`));
  return new RegExp(`^(${sources.join('|')})$`);
}

/** The classes that these Ant patterns select, but for helpers, which neither use JUnit nor may inherit a test. */
export function testsAmong(entries: Entries, { includes, excludes }: FileList): string[] {
  const [included, excluded] = [matcher(includes), matcher(excludes)];
  return [...entries].flatMap(([path, entry]) => {
    if (!included.test(path) || excluded.test(path) || !path.endsWith('.class')) return [];
    const type = parseClass(entry);
    const mayInherit = type.superName !== 'java/lang/Object' || type.interfaces.length > 0;
    const isTest = !(type.access & ACCESS.abstract) && (mayInherit || type.pool.bytes.includes('junit/'));
    return isTest && path === `${type.name}.class` ? [dotted(type.name)] : [];
  });
}
