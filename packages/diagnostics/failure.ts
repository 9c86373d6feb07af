import {
  distinct,
  error,
  type Diagnostic,
  type Outcome,
  type Particulars,
  type Place,
  type Report,
} from './diagnostic';

/** A problem with the user's input that stops the work. */
export class DiagnosticError extends Error {
  constructor(readonly diagnostic: Diagnostic) {
    super(diagnostic.message);
  }
}

export function fail(code: string, message: string, particulars?: Particulars): never {
  throw new DiagnosticError(error(code, message, particulars));
}

/** Runs `work`, and gives `place` to a failure that has none: parsers of values don't know where the value stood. */
export function at<T>(place: Place | undefined, work: () => T): T {
  try {
    return work();
  } catch (thrown) {
    if (!(thrown instanceof DiagnosticError) || thrown.diagnostic.file !== undefined) throw thrown;
    throw new DiagnosticError({ ...thrown.diagnostic, file: place?.file, line: place?.line });
  }
}

const FILE_FAULTS: Readonly<Record<string, readonly [cause: string, help: string]>> = {
  ENOENT: ['it does not exist', 'check the path'],
  EACCES: ['permission is denied', 'check its owner and permissions'],
  EPERM: ['the operation is not permitted', 'check its permissions, and that no other program holds it open'],
  EISDIR: ['it is a folder', 'name a file'],
  ENOTDIR: ['a part of its path is a file', 'check the path'],
  EEXIST: ['a file is in the way', 'remove that file, or choose another path'],
  ELOOP: ['its symbolic links form a loop', 'remove one of the links'],
  ENOSPC: ['the disk is full', 'free some space and run again'],
  EDQUOT: ['the disk quota is used up', 'free some space and run again'],
  EFBIG: ['the file would grow past the allowed size', 'raise the limit on file size, or use another disk'],
  EROFS: ['the file system is read-only', 'choose another folder'],
  ENAMETOOLONG: ['its name is too long', 'use a shorter path'],
  EMFILE: ['too many files are open', 'raise the limit on open files'],
};

/** The diagnostic for anything that was thrown. `file` names the file where the system's error does not. */
export function diagnose(thrown: unknown, file?: string): Diagnostic {
  if (thrown instanceof DiagnosticError) return thrown.diagnostic;
  const { code = '', path, syscall, message, stack } = Object(thrown) as NodeJS.ErrnoException;
  const culprit = file ?? path;
  if (syscall !== undefined && culprit !== undefined) {
    const [cause, help] = FILE_FAULTS[code] ?? [message, undefined];
    return error('file-system', `cannot use ${culprit}: ${cause}`, { file: culprit, help });
  }
  return error('internal-error', message ?? String(thrown), {
    details: stack?.split('\n').slice(1),
    help: 'this is a fault in nx-bnd: please report it with these lines',
  });
}

/** Runs a stage, and gathers what it reports or throws. */
export async function collect<T>(work: (report: Report) => T | Promise<T>): Promise<Outcome<T>> {
  const diagnostics: Diagnostic[] = [];
  let value: T | undefined;
  try {
    value = await work((diagnostic) => void diagnostics.push(diagnostic));
  } catch (thrown) {
    diagnostics.push(diagnose(thrown));
  }
  return { value, diagnostics: distinct(diagnostics) };
}
