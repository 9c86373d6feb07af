import { slashed, type Annotation, type ElementValue } from '@nx-bnd/classfile';
import { splitLines } from '@nx-bnd/files';
import { parseAttribute, type Clause } from '@nx-bnd/osgi';
import { parseParameterList } from '../bundle/clause-draft';
import type { Context } from '../context';
import { providerOn, ServiceLine, type ServiceFile } from './service-file';

export interface CommentAnnotation {
  readonly annotation: Annotation;
  readonly source: ServiceLine;
}

export interface Provider {
  readonly name: string;
  readonly source: ServiceLine;
  readonly annotations: readonly CommentAnnotation[];
}

const IMPORT = /^#import\s+([\w$.\xa1-\uffff]+)\s*;?$/;
const ANNOTATION = /^#@([\w$.\xa1-\uffff]+)\s*(?:\((.*)\))?$/;
/** Matches a comment that is meant as an import or an annotation. Other comments are prose. */
const NEAR_MISS = /^#(\s*import\s+[\w$.]+\.(\*|[A-Z][\w$]*)\s*;?$|\s*@([\w$.]+\.)?[A-Z][\w$]*\s*(\(|$))/;

/** The providers of a file, each with the annotations in the comments since the one before. */
export function annotatedProviders(context: Context, file: ServiceFile): Provider[] {
  const providers: Provider[] = [];
  const imports = new Map<string, string>();
  let pending: CommentAnnotation[] = [];
  for (const [index, untrimmed] of splitLines(file.text).entries()) {
    const line = untrimmed.trim();
    const source = new ServiceLine(context, file, index + 1);
    const imported = IMPORT.exec(line)?.[1];
    const [, name, written = ''] = ANNOTATION.exec(line) ?? [];
    if (providerOn(line) !== '') {
      providers.push({ name: providerOn(line), source, annotations: pending });
      pending = [];
    } else if (imported !== undefined) imports.set(imported.replace(/^.*\./, ''), imported);
    else if (name !== undefined) {
      const elements = new Map([['value', string(file.service)], ...readElements(written, source)]);
      pending.push({ annotation: { type: slashed(imports.get(name) ?? name), visible: false, elements }, source });
    } else if (NEAR_MISS.test(line))
      source.warning(
        'service-file-comment',
        'has a comment that looks like an annotation or an import, but is ignored',
        'write #import a.b.Name and #@Name(x=y), each on one line and with no blank after the #',
      );
  }
  pending
    .at(0)
    ?.source.warning('service-file-comment', 'has an annotation after its last provider', 'move it above one');
  return providers;
}

function string(value: string): ElementValue {
  return { kind: 'string', value };
}

/** Reads `a=1, b:List<String>="x,y"`: the parameters of a header, with commas between them. */
function readElements(written: string, source: ServiceLine): [string, ElementValue][] {
  const unquoted = written.replace(/"(\\.|[^"\\])*"|'[^']*'/g, '');
  if (/[;“”‘’]/.test(unquoted)) {
    const cause = unquoted.includes(';') ? 'a semicolon between its elements' : 'curly quotes';
    source.error('service-file-comment', `has an annotation with ${cause}`, 'write it like #@Name(a=1, b="x,y")');
    return [];
  }
  const clause = parseParameterList(written, source);
  return Array.from(clause.params.keys(), (key) => [key.replace(/:$/, ''), elementValue(clause, key)]);
}

function elementValue({ params, types }: Clause, key: string): ElementValue {
  const value = params.get(key) ?? '';
  const type = types?.get(key) ?? '';
  const scalar = (item: string): ElementValue => {
    if (type.includes('Long') && /^[+-]?\d+$/.test(item)) return { kind: 'long', value: BigInt(item) };
    return type.includes('Double') ? { kind: 'double', value: Number(item) } : string(item);
  };
  if (!type.startsWith('List')) return scalar(value);
  return { kind: 'array', values: (parseAttribute(value, 'List<String>') as string[]).map(scalar) };
}
