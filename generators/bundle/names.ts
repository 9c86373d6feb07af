import { fail } from '@nx-bnd/diagnostics';

// JLS §3.9, and the literals of §3.10.
const RESERVED = new Set(
  `_ abstract assert boolean break byte case catch char class const continue default do double else enum extends false
  final finally float for goto if implements import instanceof int interface long native new null package private
  protected public return short static strictfp super switch synchronized this throw throws transient true try void
  volatile while`.split(/\s+/),
);

// OSGi Core §1.3.2.
const SYMBOLIC_NAME = /^[\w-]+(\.[\w-]+)*$/;

export interface Names {
  readonly symbolicName: string;
  readonly packageName: string;
}

export function namesFor(folderName: string, given: Partial<Names>): Names {
  const packageName = given.packageName ?? toPackageName(given.symbolicName ?? folderName);
  if (!isPackageName(packageName))
    fail('invalid-option', `"${packageName}" cannot be the name of a bundle's package`, {
      help: 'pass a name such as --packageName=com.acme.shop',
    });
  const symbolicName =
    given.symbolicName ?? (SYMBOLIC_NAME.test(folderName) && !given.packageName ? folderName : packageName);
  return { symbolicName: checkedSymbolicName(symbolicName), packageName };
}

export function checkedSymbolicName(name: string): string {
  if (SYMBOLIC_NAME.test(name)) return name;
  return fail('invalid-option', `"${name}" is not a symbolic name`, {
    help: 'use letters, digits, "_" and "-", with dots between the parts',
  });
}

function isPackageName(name: string): boolean {
  const parts = name.split('.');
  return parts[0] !== 'java' && parts.every((part) => /^[a-z_]\w*$/i.test(part) && !RESERVED.has(part));
}

/** As JLS §6.1 suggests: `shop-2d.int` becomes `shop._2d.int_`. */
function toPackageName(name: string): string {
  const plain = name.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
  const parts = plain.split(/[^a-z\d]+/).filter(Boolean);
  const isTaken = (part: string, index: number): boolean => RESERVED.has(part) || (index === 0 && part === 'java');
  return parts
    .map((part, index) => (/^\d/.test(part) ? `_${part}` : isTaken(part, index) ? `${part}_` : part))
    .join('.');
}
