import type { Entry } from '@nx-bnd/archive';
import { dotted, parseClass } from '@nx-bnd/classfile';

// JVMS §4.4.12.
const PACKAGE_CONSTANT = 20;
const NAME_FLAGS_AND_VERSION = 6;

/** The packages that a `module-info` exports without qualification (JVMS §4.7.25). */
export function exportedPackages(moduleInfo: Entry): string[] {
  const cursor = parseClass(moduleInfo).attribute('Module');
  if (!cursor) return [];
  cursor.at += NAME_FLAGS_AND_VERSION;
  cursor.list(() => (cursor.at += NAME_FLAGS_AND_VERSION));
  const exports = cursor.list(() => {
    const name = dotted(cursor.name(PACKAGE_CONSTANT));
    cursor.u2();
    return cursor.list(() => cursor.u2()).length === 0 ? [name] : [];
  });
  return exports.flat().sort();
}
