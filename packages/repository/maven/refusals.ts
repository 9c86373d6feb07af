import { DiagnosticError, warning, type Report } from '@nx-bnd/diagnostics';
import { hasCode } from '../failures';
import { StatusError } from '../http/faults';
import type { Remote } from '../settings/model';

const OUTAGES = ['connection-failed', 'http-status', 'tls-failed', 'proxy-failed', 'bad-redirect'];

/** Nexus answers so when a repository of releases is asked for a snapshot, or the other way round. */
const isWrongKind = (thrown: unknown): boolean => thrown instanceof StatusError && thrown.status === 400;

export function isRefusal(thrown: unknown): thrown is DiagnosticError {
  return isWrongKind(thrown) || hasCode(thrown, 'login-refused', 'access-denied', 'repository-blocked');
}

/** The repositories that would not answer one question. The search goes on without them, as Maven's does. */
export class Refusals {
  private readonly met = new Map<Remote, DiagnosticError>();

  constructor(private readonly remotes: readonly Remote[]) {}

  /** Undefined if it refuses. An outage is passed over only for a profile's repository, which the project did not ask for. */
  async ask<T>(remote: Remote, question: () => Promise<T>): Promise<T | undefined> {
    try {
      return await question();
    } catch (thrown) {
      if (!isRefusal(thrown) && !(remote.isOfProfile && hasCode(thrown, ...OUTAGES))) throw thrown;
      this.met.set(remote, thrown);
      return undefined;
    }
  }

  /** For when none had it. A refused login is the likeliest cause, so it leads. */
  throwAny(): void {
    const faults = this.remotes.flatMap((remote) => this.met.get(remote) ?? []);
    const [first, ...others] = faults.sort((a, b) => Number(isWrongKind(a)) - Number(isWrongKind(b)));
    if (first === undefined) return;
    const details = [...(first.diagnostic.details ?? []), ...others.map(({ message }) => `also, ${message}`)];
    throw new DiagnosticError({ ...first.diagnostic, details });
  }

  /** For when another had it. Of a `listing`, the one that refused may have had something newer. */
  warn(report: Report, asked: 'file' | 'listing'): void {
    for (const [{ id }, fault] of this.met) {
      if (isWrongKind(fault) || (asked === 'file' && isRefusal(fault))) continue;
      const { code, file, line, help } = fault.diagnostic;
      // It names no file of the repository, so that it is shown once.
      const cause = fault instanceof StatusError ? `it answered ${fault.status}` : code.replaceAll('-', ' ');
      report(warning('repository-passed-over', `the repository ${id} was passed over: ${cause}`, { file, line, help }));
    }
  }
}
