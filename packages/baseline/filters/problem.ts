import { memberLabel, type ClassFile, type Member } from '@nx-bnd/classfile';
import { formatVersion, withoutQualifier, type Version } from '@nx-bnd/osgi';
import type { Level } from '../compare/change';
import { shortName } from '../compare/wording';
import type { Verdict } from '../verdict';
import { VERSION_IDS } from './ids';

/** A finding in the terms of Eclipse PDE, which is what a filter names. */
export interface Problem {
  readonly id: number;
  /** The class in whose source it stands. Without one, it stands in the manifest. */
  readonly source?: ClassFile;
  readonly type?: string;
  readonly args: readonly string[];
  /** The index of an argument for which a filter may list several values, of which this problem is one. */
  readonly listed?: number;
}

export function memberArgument(type: string, member: Pick<Member, 'name' | 'descriptor'>): string {
  return memberLabel(member).replace('<init>', () => shortName(type).replace(/^.*\./, ''));
}

export function versionArgument(version: Version | undefined): string {
  return formatVersion(withoutQualifier(version!));
}

export function problemOfVerdict({ kind, name, oldVersion, newVersion, required }: Verdict, level: Level): Problem {
  const versions = [kind === 'bundle' ? newVersion : required, oldVersion].map(versionArgument);
  return { id: VERSION_IDS[kind][level], args: kind === 'bundle' ? versions : [name, ...versions] };
}

/** The end of a help text. */
export function filterAdvice({ id, args }: Problem): string {
  return `accept it in .api_filters with the id ${id} and the arguments ${args.map((it) => `"${it}"`).join(', ')}`;
}
