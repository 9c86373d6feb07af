import { dotted, type ClassFile, type Member } from '@nx-bnd/classfile';
import { memberArgument, type Problem } from '../filters/problem';

export interface UsageProblem extends Problem {
  readonly code: 'restricted-super-type' | 'restricted-use' | 'api-leak';
  readonly source: ClassFile;
  readonly member?: Member;
  readonly message: string;
}

const NAME_AND_TYPE = 12;

/** Where an anonymous class stands, as PDE words it (JVMS §4.7.7). */
export function enclosure(file: ClassFile): { type: string; place: string } | undefined {
  const cursor = file.attribute('EnclosingMethod');
  if (!cursor || file.nesting?.simpleName !== undefined) return undefined;
  const type = cursor.name();
  const method = cursor.u2();
  if (method === 0) return { type, place: dotted(type) };
  const { pool } = file;
  const at = pool.offsetOf(method, NAME_AND_TYPE);
  const label = memberArgument(type, { name: pool.text(pool.u2(at)), descriptor: pool.text(pool.u2(at + 2)) });
  return { type, place: `${dotted(type)}.${label}` };
}
