import type { ClassFile } from './class-file';
import { METHOD_REF, NAME_AND_TYPE, STRING } from './constant-pool';
import { dotted } from './names';

/** A class that describes types in dynamic constants refers to this package. */
export const DESCRIBING_PACKAGE = 'java.lang.constant';
const METHOD_HANDLE = 15;

/**
 * The binary names that dynamic constants give to `ClassDesc.of` (JVMS §4.7.23). An enum constant that labels a case of a
 * pattern switch names its type in no other way, and never matches if that type cannot be loaded.
 */
export function describedTypes(type: ClassFile): string[] {
  const { pool } = type;
  const isFactory = (handle: number): boolean => {
    const method = pool.tag(handle) === METHOD_HANDLE ? pool.u2(pool.offsets[handle] + 1) : 0;
    // An interface's method has the next tag.
    if (pool.tag(method) !== METHOD_REF && pool.tag(method) !== METHOD_REF + 1) return false;
    const [owner, member] = [pool.u2(pool.offsets[method]), pool.u2(pool.offsets[method] + 2)];
    const name = pool.text(pool.u2(pool.offsetOf(member, NAME_AND_TYPE)));
    return pool.name(owner) === 'java/lang/constant/ClassDesc' && /^of(Descriptor|InternalName)?$/.test(name);
  };
  const cursor = type.attribute('BootstrapMethods');
  const calls = cursor?.list(() => (cursor.u2(), cursor.list(() => cursor.u2()))) ?? [];
  return calls
    .filter(([handle, text]) => text !== undefined && pool.tag(text) === STRING && isFactory(handle))
    .map(([, text]) => dotted(pool.name(text, STRING).replace(/^\[*L(.*);$/, '$1')));
}
