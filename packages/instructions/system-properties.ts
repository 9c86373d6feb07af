import { delimiter, sep } from 'node:path';
import type { Session } from './macros/built-in';

/** What bnd finds among the JVM's system properties when no key has the name. */
export function systemProperty(name: string, session: Session): string | undefined {
  if (name.startsWith('env.')) return session.variable(name.slice(4));
  if (name === 'user.home') return session.variable('HOME');
  return name === 'file.separator' ? sep : name === 'path.separator' ? delimiter : undefined;
}
