export type Severity = 'error' | 'warning' | 'info';

/** Where something stands. `file` is an absolute path; rendering shortens it. Lines and columns start at 1. */
export interface Place {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

export interface Particulars extends Place {
  /** What to do about it. */
  readonly help?: string;
  /** Further lines, shown between the message and the source. */
  readonly details?: readonly string[];
  /** The words by which users' `-fixupmessages` patterns know this problem from bnd. Never shown. */
  readonly phrase?: string;
}

export interface Diagnostic extends Particulars {
  readonly severity: Severity;
  /** Stable across releases, in kebab-case, and listed in the docs. */
  readonly code: string;
  readonly message: string;
}

/** Where a stage sends the problems that don't stop it. */
export type Report = (diagnostic: Diagnostic) => void;

export interface Outcome<T> {
  /** Missing when an error stopped the work. */
  readonly value: T | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

export function error(code: string, message: string, particulars?: Particulars): Diagnostic {
  return { ...particulars, severity: 'error', code, message };
}

export function warning(code: string, message: string, particulars?: Particulars): Diagnostic {
  return { ...particulars, severity: 'warning', code, message };
}

export function info(code: string, message: string, particulars?: Particulars): Diagnostic {
  return { ...particulars, severity: 'info', code, message };
}

export function hasErrors(diagnostics: readonly Diagnostic[]): boolean {
  return diagnostics.some((diagnostic) => diagnostic.severity === 'error');
}

/** Without repeats: a value that is read twice reports its problem twice. */
export function distinct(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const identity = (it: Diagnostic): string => [it.severity, it.code, it.file, it.line, it.message].join('\0');
  return [...new Map(diagnostics.map((diagnostic) => [identity(diagnostic), diagnostic])).values()];
}
