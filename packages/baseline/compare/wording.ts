import { memberLabel } from '@nx-bnd/classfile';
import { CHANGE_KINDS, type Change, type Subject } from './change';

/** `com/acme/Cart$Line` → `Cart.Line`. */
export function shortName(internalName: string): string {
  return internalName.slice(internalName.lastIndexOf('/') + 1).replace(/(?<=.)\$(?=\D)/g, '.');
}

/** `Cart`, `Cart.total(Currency)`, or `Cart(int)` for a constructor. */
export function subjectLabel({ type, member, name = '' }: Subject): string {
  if (!type) return name;
  const label = member ? `.${memberLabel(member)}` : '';
  return shortName(type.name) + label.replace('.<init>', '');
}

export function describeChange(change: Change): string {
  const { kind, detail = '', type, owner } = change;
  const origin = owner && owner.name !== type?.name ? ` (from ${shortName(owner.name)})` : '';
  return `${subjectLabel(change)}${origin} ${CHANGE_KINDS[kind][1].replace('%', () => detail)}`;
}
