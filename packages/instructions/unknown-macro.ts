import { error, nearest, warning, type Diagnostic, type Particulars } from '@nx-bnd/diagnostics';
import { builtInMacros } from './macros';
import { REFUSED_MACROS, suppliedWhere } from './macros/elsewhere';

const LONGEST_NAME = 100;

function advice(name: string, known: readonly string[]): string {
  if (name.startsWith('^')) return `this file inherits no ${name.slice(1)}: define it in the workspace or the project`;
  const where = suppliedWhere(name);
  if (where) return `it has a value only ${where}`;
  if (/^(java|sun|os|user)\./.test(name))
    return 'nx-bnd runs no JVM and knows few of its properties: define it as a key';
  const meant = name.length > 2 ? nearest(name, [...known, ...builtInMacros().keys()]) : undefined;
  return meant ? `did you mean \${${meant}}?` : `define it, or write \${def;${name}} if it may be missing`;
}

/** What to say about a call that no key and no macro answers. */
export function explainUnknown(
  written: string,
  args: readonly string[],
  known: readonly string[],
  where: Particulars,
): Diagnostic {
  const name = written.slice(0, LONGEST_NAME);
  if (Object.hasOwn(REFUSED_MACROS, name))
    return error('macro-unsupported', `nx-bnd does not support \${${name}}`, { ...where, help: REFUSED_MACROS[name] });
  return warning('macro-unknown', `\${${name}} has no value, and stays as it is`, {
    ...where,
    help: advice(name, known),
    phrase: `No translation found for macro: ${[name, ...args].join(';')}`,
  });
}
