import { readFileSync } from 'node:fs';
import { remembered } from '@nx-bnd/files';
import type { ApiTable } from '../api/api-table';
import { simpleNameOf } from '../api/nest-api';
import type { Source } from './sources';

// javac can come to a class only by a name in the source, or from the API of a class that it has already come to.
// So a source is unaffected by a change unless it holds the simple name of a class whose API leads to the changed one.
// That holds for constants, imports and annotations that leave no trace in a class file, and for a class that is new.

const mentioners = new WeakMap<ApiTable, Map<string, string[]>>();

/** Simple name → the nests whose API mentions it. */
function mentionersIn(table: ApiTable): Map<string, string[]> {
  if (!mentioners.has(table)) {
    const index = new Map<string, string[]>();
    for (const [nest, { mentions }] of table.nests)
      for (const name of mentions) remembered(index, name, () => []).push(nest);
    mentioners.set(table, index);
  }
  return mentioners.get(table)!;
}

/** The changed nests, and those whose API leads to one of them. */
export function leadingTo(changed: Iterable<string>, tables: readonly ApiTable[]): Set<string> {
  const nests = new Set(changed);
  const names = new Set([...nests].map(simpleNameOf));
  for (const name of names)
    for (const table of tables)
      for (const nest of mentionersIn(table).get(name) ?? []) {
        nests.add(nest);
        names.add(simpleNameOf(nest));
      }
  return nests;
}

/** Whether the search below, and the API tables, can see this nest's name. */
export function isSearchable(nest: string): boolean {
  return /\/\w+$|\/package-info$/.test(nest);
}

/** Finds the sources that hold certain words, in code or comments. */
export class WordSearch {
  private readonly texts = new Map<Source, string>();

  among(sources: Iterable<Source>, words: Iterable<string>): Source[] {
    const wanted = new Set(words);
    if (wanted.size === 0) return [];
    const pattern = new RegExp(`\\b(?:${[...wanted].join('|')})\\b`);
    return [...sources].filter((source) => pattern.test(this.textOf(source)));
  }

  private textOf(source: Source): string {
    // A name may be spelt with escapes (JLS §3.3), and a file in UTF-16 has a zero byte after each letter.
    return remembered(this.texts, source, () =>
      readFileSync(source.file, 'latin1')
        .replaceAll('\0', '')
        .replace(/\\u+00([\da-fA-F]{2})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16))),
    );
  }
}
