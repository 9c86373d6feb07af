import { ClassFile } from '@nx-bnd/classfile';
import type { Fact } from './facts';

const [MODULE, PACKAGE] = [19, 20];
const MANDATED = 0x8000;
const MODULE_FLAGS = { open: 0x20, synthetic: 0x1000 };
const REQUIRES_FLAGS = { transitive: 0x20, static: 0x40, synthetic: 0x1000 };

/** What a `module-info.class` declares (JVMS §4.7.25 to §4.7.27). */
export function moduleFacts(bytes: Buffer, origin: string): Fact[] {
  const descriptor = new ClassFile(bytes, { origin });
  const cursor = descriptor.attribute('Module');
  if (cursor === undefined) return [{ subject: 'module', value: 'none' }];
  const fact = (subject: string, name: string, ...rest: string[]): Fact => ({
    subject,
    name,
    value: [name, ...rest].filter(Boolean).join(' ').replaceAll('/', '.'),
  });
  const versioned = (subject: string, meanings: Record<string, number>): Fact => {
    const [name, flags, version] = [cursor.name(MODULE), cursor.u2() & ~MANDATED, cursor.optionalText()];
    const words = Object.keys(meanings).filter((word) => flags & meanings[word]);
    // The version of a module of the JDK is that of the JDK that ran the build.
    const isOfJdk = subject === 'requires' && /^(java|jdk)\./.test(name);
    return fact(subject, name, ...words, isOfJdk ? '' : (version ?? ''));
  };
  const opened = (subject: string): Fact => {
    const [name, , targets] = [cursor.name(PACKAGE), cursor.u2(), cursor.list(() => cursor.name(MODULE))];
    return fact(subject, name, targets.length > 0 ? `to ${targets.sort().join(', ')}` : '');
  };
  const mainClass = descriptor.attribute('ModuleMainClass')?.name();
  return [
    versioned('module', MODULE_FLAGS),
    ...cursor.list(() => versioned('requires', REQUIRES_FLAGS)),
    ...cursor.list(() => opened('exports')),
    ...cursor.list(() => opened('opens')),
    ...cursor.list(() => fact('uses', cursor.name())),
    ...cursor.list(() => fact('provides', cursor.name(), `with ${cursor.list(() => cursor.name()).join(', ')}`)),
    ...(mainClass ? [fact('main class', mainClass)] : []),
  ];
}
