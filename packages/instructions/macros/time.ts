import { warning } from '@nx-bnd/diagnostics';
import { remembered } from '@nx-bnd/files';
import { formatDate, PLAIN_DATE } from '../java/date-format';
import { isLong, parseInteger } from '../java/numbers';
import { findZone, utc, zonedTime, type Zone } from '../java/time';
import { type BuiltInCall, type MacroTable } from './built-in';

/** A variable that stands in for the clock, in milliseconds. No macro can name it. */
export const CLOCK_VARIABLE = ';clock';

/** Read once, so that every value of a build shows the same time. */
function clock({ name, session, settings }: BuiltInCall): number {
  session.track({ kind: 'clock', what: `\${${name}}` });
  return Number(settings.get(CLOCK_VARIABLE) ?? remembered(session.memo, 'clock', () => String(Date.now())));
}

/** The time that the build is pinned to, or else the clock. */
function buildTime(call: BuiltInCall): number {
  const scaled = (text: string | undefined, unit: number): number | undefined =>
    text !== undefined && isLong(text.trim()) ? Number(text) * unit : undefined;
  return (
    scaled(call.settings.get('_@tstamp'), 1) ??
    scaled(call.settings.get('-reproducible'), 1000) ??
    scaled(call.session.variable('SOURCE_DATE_EPOCH'), 1000) ??
    clock(call)
  );
}

function zone(id: string, { report, place }: BuiltInCall): Zone {
  const found = findZone(id.trim());
  if (found === undefined)
    report(
      warning('macro-argument', `the time zone ${id} is unknown, so GMT is used`, {
        ...place,
        help: 'name it like Europe/Paris or GMT+02:00',
      }),
    );
  return found ?? findZone('GMT')!;
}

export const TIME_MACROS: MacroTable = {
  'tstamp[;PATTERN[;ZONE[;MILLISECONDS]]]': ([pattern = 'yyyyMMddHHmm', id = 'UTC', millis], call) =>
    formatDate(pattern, zonedTime(millis === undefined ? buildTime(call) : parseInteger(millis), zone(id, call))),
  'now[;PATTERN]': ([pattern = PLAIN_DATE], call) =>
    pattern === 'long' ? buildTime(call) : formatDate(pattern, zonedTime(buildTime(call), utc())),
  currenttime: (_args, call) => clock(call),
  'long2date;MILLISECONDS': ([millis]) =>
    isLong(millis) ? formatDate(PLAIN_DATE, zonedTime(Number(millis), utc())) : 'not a valid long',
};
