import { error, fail, warning } from '@nx-bnd/diagnostics';

const SEVERITIES = ['warning', 'error', 'ignore'] as const;

/** Makes the diagnostics of one check. Undefined for a check that is switched off. */
export type Severity = typeof warning | undefined;

/** `what` names the problems in the message about a value that is not allowed. */
export function severityOf(what: string, option = 'warning'): Severity {
  const severity =
    SEVERITIES.find((it) => it === option) ??
    fail('baseline-option', `${what} cannot be "${option}"`, { help: 'write warning, error or ignore' });
  return { warning, error, ignore: undefined }[severity];
}
