import { warning, type Report } from '@nx-bnd/diagnostics';
import type { Settings } from './types';

/** Reports what is wrong with the keys themselves, before any is used. */
export function checkInstructions(settings: Settings, report: Report): void {
  if (!settings.is('-pedantic')) return;
  for (const { definition, by, cause } of settings.instructions.overridden ?? [])
    if (cause === 'repeated')
      report(
        warning('repeated-key', `${definition.key} is set again on line ${by.line}`, {
          file: definition.file,
          line: definition.line,
        }),
      );
}
