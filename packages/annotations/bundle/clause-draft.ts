import type { ElementValue } from '@nx-bnd/classfile';
import {
  clause,
  formatClause,
  isDirective,
  parseClauses,
  parseFilter,
  parseVersion,
  type Clause,
  type Version,
} from '@nx-bnd/osgi';
import type { Culprit } from '../context';
import { itemsOf, valueText } from '../elements';
import type { Addition } from '../headers';

const ATTRIBUTE_TYPES: Partial<Record<ElementValue['kind'], string>> = {
  byte: 'Long',
  short: 'Long',
  int: 'Long',
  long: 'Long',
  float: 'Double',
  double: 'Double',
};

const DIRECTIVE_VALUES = { 'resolution:': ['mandatory', 'optional'], 'cardinality:': ['single', 'multiple'] };

/** Reads parameters that have commas between them. The clause's name means nothing. */
export function parseParameterList(list: string, source: Culprit): Clause {
  const parameters = list.replace(/("(?:\\.|[^"\\])*"|'[^']*')|,/g, (_, quoted?: string) => quoted ?? ';');
  return source.attempt(() => parseClauses(`_;${parameters}`))?.[0] ?? clause('_');
}

/** A clause of a header while it is put together. A parameter that is set again keeps its later value. */
export class ClauseDraft {
  private readonly params = new Map<string, string>();
  private readonly types = new Map<string, string>();

  constructor(
    private readonly name: string,
    private readonly source: Culprit,
  ) {}

  /** Does nothing for an undefined value. */
  set(key: string, value: string | undefined, type?: string): void {
    if (value === undefined) return;
    this.params.set(key, value);
    if (type === undefined) this.types.delete(key);
    else this.types.set(key, type);
  }

  /** Takes the type from the value (OSGi Core §3.3.4), unless `key` is like `size:Long` or is a directive's. */
  setElement(key: string, value: ElementValue, expand: (text: string) => string): void {
    if (isDirective(key)) return this.set(key, expand(valueText(value)));
    const [name, declared] = key.split(':', 2);
    const items = itemsOf(value);
    const itemType = items[0] && ATTRIBUTE_TYPES[items[0].kind];
    if (value.kind !== 'array') return this.set(name, expand(valueText(value)), declared ?? itemType);
    const list = items.map((item) => expand(valueText(item)).replace(/[\\,]/g, '\\$&')).join(',');
    this.set(name, list, declared ?? `List<${itemType ?? 'String'}>`);
  }

  /** Takes parameters in the syntax of a header, such as `size:Long=4;x-note:=spare`. */
  setWritten(parameters: string): void {
    const [first, ...strays] = this.source.attempt(() => parseClauses(`_;${parameters}`)) ?? [];
    for (const [key, value] of first?.params ?? []) this.set(key, value, first.types?.get(key));
    if (strays.length > 0)
      this.source.warning(
        'annotation-attribute',
        `has the attribute ${JSON.stringify(parameters)}, of which "${strays[0].name}" is left out`,
        'write name=value, and put a value that holds a comma or a semicolon in quotes',
      );
  }

  /** Undefined, and reported, if `text` is no version. */
  version(text: string): Version | undefined {
    return (
      parseVersion(text) ??
      this.source.error(
        'annotation-version',
        `gives ${this.name} the version "${text}", which is not an OSGi version`,
        'write it like 1.2.3',
        'annotation attached to type is invalid',
      )
    );
  }

  /** Gives no clause if a directive is wrong, so that the fault is reported once, and at the annotation. */
  addTo(header: string): Addition[] {
    const { name, params, types, source } = this;
    const filter = params.get('filter:');
    if (filter !== undefined && !source.attempt(() => parseFilter(filter), 'has invalid filter information')) return [];
    for (const [key, allowed] of Object.entries(DIRECTIVE_VALUES)) {
      const value = params.get(key);
      if (value === undefined || allowed.includes(value)) continue;
      source.error(
        'annotation-attribute',
        `gives ${name} the directive ${key}=${value}`,
        `use ${allowed.join(' or ')}`,
      );
      return [];
    }
    return [{ header, value: formatClause({ name, params, types }), source }];
  }
}
