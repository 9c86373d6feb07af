import { openArchive } from '@nx-bnd/archive';
import { at, DiagnosticError, warning, type Diagnostic, type Report } from '@nx-bnd/diagnostics';
import { statOf } from '@nx-bnd/files';
import { describeBundle, Headers, parseClauses, parseLooseVersion, ZERO_VERSION } from '@nx-bnd/osgi';
import type { Artifact, Bundle } from './types';

/** What a listing keeps of a JAR, so that the JAR need not be opened again. It is stored as JSON. */
export interface JarFacts {
  /** Missing for a JAR that is no bundle. */
  readonly symbolicName?: string;
  readonly version?: string;
  readonly headers?: readonly (readonly [string, string])[];
  /** Why the JAR could not be read. */
  readonly fault?: Diagnostic;
}

/** Changes whenever the file does. */
export function stampOf(path: string): string {
  const stats = statOf(path);
  return stats ? `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : '';
}

export function readJarFacts(file: string): JarFacts {
  try {
    const headers = openArchive(file).manifest?.main;
    const symbolicName = at({ file }, () => parseClauses(headers?.get('Bundle-SymbolicName'))[0]?.name);
    return headers && symbolicName
      ? { symbolicName, version: headers.get('Bundle-Version'), headers: [...headers] }
      : {};
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError) || thrown.diagnostic.code === 'file-system') throw thrown;
    return { fault: thrown.diagnostic };
  }
}

function unreadable(what: string, { message, file }: Diagnostic): Diagnostic {
  return warning('bundle-unreadable', `${what} cannot be read: ${message}`, { file, help: 'replace it, or remove it' });
}

/** A listed JAR under its symbolic name. `label` names it in messages. */
export interface ListedBundle extends Artifact {
  readonly label: string;
  readonly facts: JarFacts;
}

/** The JAR as a bundle, if it is one. One broken JAR does not spoil its repository. */
export function asBundle(jar: Omit<ListedBundle, 'name' | 'version'>, report: Report): ListedBundle[] {
  const { symbolicName, version = '0', fault } = jar.facts;
  if (fault) report(unreadable(jar.label, fault));
  return symbolicName ? [{ ...jar, name: symbolicName, version: parseLooseVersion(version) ?? ZERO_VERSION }] : [];
}

export function withResource({ label, facts, ...artifact }: ListedBundle, report: Report): Bundle[] {
  try {
    const main = new Headers(facts.headers);
    const resource = describeBundle({ main });
    return resource ? [{ ...artifact, resource, ...(main.has('Multi-Release') && { isMultiRelease: true }) }] : [];
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError)) throw thrown;
    report(unreadable(label, thrown.diagnostic));
    return [];
  }
}
