import { ACCESS, type ClassFile, type Member } from '@nx-bnd/classfile';

export const KOTLIN_METADATA = 'kotlin/Metadata';

const MARKER = 'Lkotlin/jvm/internal/DefaultConstructorMarker;)V';
const METADATA_BYTES = Buffer.from(`L${KOTLIN_METADATA};`);

/** Whether the metadata names this descriptor, as it does for a constructor that takes a value class. */
function isInMetadata(file: ClassFile, descriptor: string): boolean {
  const texts = file.annotation(KOTLIN_METADATA)?.elements.get('d2');
  return texts?.kind === 'array' && texts.values.some((it) => it.kind === 'string' && it.value === descriptor);
}

/** The constructor for default arguments takes those of the real one, a mask for every 32 of them, and the marker. */
function isForCallers(file: ClassFile, { descriptor }: Member): boolean {
  if (!descriptor.endsWith(MARKER) || isInMetadata(file, descriptor)) return true;
  const head = descriptor.slice(0, -MARKER.length);
  const real = file.methods.filter((it) => it.name === '<init>' && !(it.access & ACCESS.synthetic));
  // One that adds the marker alone lets a companion or a sealed class's heirs call a private constructor.
  if (real.some((it) => it.descriptor === `${head})V` && it.access & ACCESS.private)) return false;
  const takesMasks = ({ descriptor: own }: Member): boolean =>
    head.startsWith(own.slice(0, -2)) && /^I+$/.test(head.slice(own.length - 2));
  const [original] = real.filter(takesMasks).sort((left, right) => right.descriptor.length - left.descriptor.length);
  return (
    original !== undefined &&
    (!(original.access & ACCESS.private) || isInMetadata(file, original.descriptor.slice(0, -2) + MARKER))
  );
}

/**
 * Whether Kotlin's callers link to this synthetic member: `NAME$default`, a constructor for default arguments, or a
 * declaration that is `@JvmSynthetic` or deprecated as hidden. Accessors and the holders of annotations are not API.
 */
export function isKotlinApi(file: ClassFile, member: Member): boolean {
  if (!(member.access & (ACCESS.public | ACCESS.protected)) || !file.pool.bytes.includes(METADATA_BYTES)) return false;
  const { name, descriptor } = member;
  if (name === '<init>') return isForCallers(file, member);
  if (name.includes('$')) return name.endsWith('$default') && !name.startsWith('access$');
  return !descriptor.startsWith('(') || !(member.access & ACCESS.bridge);
}
