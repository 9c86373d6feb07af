import type { Entry } from '@nx-bnd/archive';
import { ACCESS, ClassFile } from '@nx-bnd/classfile';
import { DiagnosticError } from '@nx-bnd/diagnostics';
import { hashOf } from '../api-hash';
import { describeClass } from './describe-class';
import { hidingMembers } from './hiding';

/** What other sources can see of a nest: a top-level class with the classes inside it. */
export interface NestApi {
  readonly digest: string;
  /** The simple names of the top-level classes that its API mentions, but for those of `java.*`. */
  readonly mentions: readonly string[];
  readonly hasConstants?: true;
}

/** `shop/Cart` for `shop/Cart$Item.class`. */
export function nestOf(path: string): string {
  const inner = path.indexOf('$', path.lastIndexOf('/') + 1);
  return inner < 0 ? path.slice(0, -'.class'.length) : path.slice(0, inner);
}

export function simpleNameOf(nest: string): string {
  return nest.slice(nest.lastIndexOf('/') + 1);
}

const QUALIFIED_NAME = /([^/;<>"$\\]+)(?:\/[^/;<>"\\]+)*\/([^/;<>"$\\]+)/g;

function mentionsIn(api: string): string[] {
  const names = new Set<string>();
  for (const [, first, last] of api.matchAll(QUALIFIED_NAME)) if (!/^(.*L)?java$/.test(first)) names.add(last);
  return [...names].sort();
}

/** A local or anonymous class cannot be named elsewhere (JLS §6.7). A private one counts if a visible one mentions it. */
function visibleApis(types: readonly ClassFile[]): string[] {
  const described = types.map((type) => {
    const { nesting } = type;
    const isPrivate = nesting !== undefined && (nesting.access & ACCESS.private) !== 0;
    return { name: type.name, isPrivate, api: type.name + describeClass(type, nesting) };
  });
  const visible = new Set(described.filter(({ isPrivate }) => !isPrivate));
  for (const user of visible) for (const it of described) if (user.api.includes(it.name)) visible.add(it);
  return [...visible].map(({ api }) => api);
}

/** `classes` are in the order of their paths. */
export function describeNest(classes: readonly Entry[]): NestApi {
  const contents = classes.map((entry) => entry.read());
  try {
    const all = classes.map((entry, position) => new ClassFile(contents[position], entry));
    const types = all.filter(({ nesting }) => nesting === undefined || nesting.outerName !== undefined);
    const apis = visibleApis(types);
    const hasConstants = types.some(({ fields }) =>
      fields.some(({ access, constantValue }) => constantValue !== undefined && (access & ACCESS.private) === 0),
    );
    return {
      digest: hashOf([...apis, ...hidingMembers(types)]).slice(0, 24),
      mentions: mentionsIn(apis.join()),
      ...(hasConstants && { hasConstants }),
    };
  } catch (thrown) {
    // Whether a damaged class matters is for javac to say.
    if (thrown instanceof DiagnosticError) return { digest: hashOf(contents).slice(0, 24), mentions: [] };
    throw thrown;
  }
}
