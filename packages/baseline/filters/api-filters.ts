import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ClassFile } from '@nx-bnd/classfile';
import { displayPath, fail } from '@nx-bnd/diagnostics';
import {
  childNamed,
  childrenNamed,
  decodeText,
  encodeText,
  isFile,
  parseXml,
  writeAtomically,
  type XmlElement,
} from '@nx-bnd/files';
import { MANIFEST_PATH } from '@nx-bnd/osgi';
import type { Sources } from '../sources';
import { categoryOf, meaningOf } from './ids';
import { emptyFilterFile, insertFilters, type NewFilter } from './insert';
import { sameArgument } from './matching';
import type { Problem } from './problem';

const LOCATIONS = ['.settings/.api_filters', '.api_filters'];

export interface Filter {
  readonly id: number;
  readonly path: string;
  readonly type: string | undefined;
  readonly args: readonly string[];
  readonly file: string;
  readonly element: XmlElement;
}

function parseComponent(bytes: Buffer, file: string): XmlElement {
  const root = parseXml(bytes, file);
  if (root.name === 'component') return root;
  return fail('api-filters-format', `the root element of ${file} is <${root.name}>, not <component>`, {
    file,
    line: root.line,
    help: "use Eclipse PDE's format, or delete the file",
  });
}

function pathOf({ attributes }: XmlElement): string {
  return (attributes.path ?? '')
    .trim()
    .replaceAll('\\', '/')
    .replace(/^\.?\//, '');
}

const isBlank = (bytes: Buffer): boolean => decodeText(bytes).text.trim() === '';

export function parseFilters(bytes: Buffer, file: string): Filter[] {
  if (isBlank(bytes)) return [];
  return childrenNamed(parseComponent(bytes, file), 'resource').flatMap((resource) =>
    childrenNamed(resource, 'filter').map((element) => {
      if (!/^\s*-?\d+\s*$/.test(element.attributes.id ?? ''))
        fail('api-filters-format', 'this filter has no numeric id', {
          file,
          line: element.line,
          help: 'give it the id of a problem, or delete it',
        });
      const args = childrenNamed(childNamed(element, 'message_arguments'), 'message_argument');
      return {
        id: Number(element.attributes.id),
        path: pathOf(resource),
        type: resource.attributes.type || undefined,
        args: args.map(({ attributes }) => attributes.value ?? ''),
        file,
        element,
      };
    }),
  );
}

/** A project's `.api_filters`, and which of them have matched so far. */
export class ApiFilters {
  /** Where new filters go. */
  readonly file: string;
  private readonly filters: readonly Filter[];
  private readonly used = new Set<Filter>();

  constructor(
    private readonly folder: string,
    private readonly sources: Sources,
  ) {
    const files = LOCATIONS.map((path) => join(folder, path)).filter(isFile);
    this.file = files[0] ?? join(folder, LOCATIONS[0]);
    this.filters = files.flatMap((file) => parseFilters(readFileSync(file), file));
  }

  get isEmpty(): boolean {
    return this.filters.length === 0;
  }

  get unmatched(): Filter[] {
    return this.filters.filter((filter) => !this.used.has(filter));
  }

  concern(category: ReturnType<typeof categoryOf>): boolean {
    return this.filters.some(({ id }) => categoryOf(id) === category);
  }

  /** Whether its path is that of the class's source. PDE gives the manifest's to a class that has no source. */
  standsIn({ path }: Filter, source: ClassFile): boolean {
    const file = this.sources.fileOf(source);
    if (file) return path === displayPath(file, this.folder);
    return path === MANIFEST_PATH || `/${path}`.endsWith(`/${source.sourcePath}`);
  }

  /** Whether a filter matches one of these. Each that does counts as used. */
  cover(problems: readonly Problem[]): boolean {
    const matching = this.filters.filter((filter) => problems.some((problem) => this.matches(filter, problem)));
    for (const filter of matching) this.used.add(filter);
    return matching.length > 0;
  }

  /** Records problems of the manifest. */
  add(filters: readonly NewFilter[], bundle: string): void {
    const existing = isFile(this.file) ? readFileSync(this.file) : undefined;
    const bytes = existing && !isBlank(existing) ? existing : Buffer.from(emptyFilterFile(bundle));
    const index = parseComponent(bytes, this.file).children.findIndex(
      (child) => child.name === 'resource' && pathOf(child) === MANIFEST_PATH && !child.attributes.type,
    );
    const decoded = decodeText(bytes);
    const text = insertFilters(decoded.text, decoded.lineEnd, index < 0 ? MANIFEST_PATH : index, filters);
    const updated = encodeText(text, decoded);
    // The XML reader forgives some faults, and then the new filters would not be read back.
    if (parseFilters(updated, this.file).length !== parseFilters(bytes, this.file).length + filters.length)
      fail('api-filters-format', `no filter can be added to ${this.file}, whose tags don't pair up`, {
        file: this.file,
        help: 'correct the file',
      });
    writeAtomically(this.file, updated);
  }

  private matches(filter: Filter, { id, source, type, args, listed }: Problem): boolean {
    if (meaningOf(filter.id) !== meaningOf(id) || filter.args.length !== args.length) return false;
    if (!sameArgument(filter.type ?? '', type ?? '')) return false;
    const agrees = (argument: string, index: number): boolean =>
      (index === listed ? argument.split(/[\s,]+/) : [argument]).some((it) => sameArgument(it, args[index]));
    return filter.args.every(agrees) && (source ? this.standsIn(filter, source) : filter.path === MANIFEST_PATH);
  }
}
