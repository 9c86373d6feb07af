import type { JarOptions } from '@nx-bnd/archive';
import { fail, warning, type Report } from '@nx-bnd/diagnostics';
import type { Environment, Settings } from '@nx-bnd/instructions';
import { placeOf } from './types';

/** Seconds since 1970, or an ISO 8601 time with its zone. */
function parseTime(text: string): number {
  if (/^\d+$/.test(text)) return Number(text) * 1000;
  return /^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:\d\d)$/.test(text) ? Date.parse(text) : NaN;
}

function entryTime(settings: Settings, env: Environment, report: Report): number | undefined {
  const written = settings.get('-reproducible')?.trim() ?? '';
  const isSwitch = /^(|true|false|on|off|yes|no)$/i.test(written);
  if (isSwitch) settings.track({ kind: 'env', name: 'SOURCE_DATE_EPOCH' });
  const text = isSwitch ? env.SOURCE_DATE_EPOCH?.trim() : written;
  if (!text) return undefined;
  const time = parseTime(text);
  if (!Number.isNaN(time)) return time;
  const help = 'give seconds since 1970, or a time such as 2024-05-01T12:00:00Z';
  if (isSwitch) fail('bad-time', `SOURCE_DATE_EPOCH is "${text}", which is not a time`, { help });
  const place = placeOf(settings, '-reproducible');
  report(
    warning('bad-time', `-reproducible is "${text}", which is not a time, and counts as true`, { ...place, help }),
  );
  return undefined;
}

export function jarOptions(
  settings: Settings,
  env: Environment = process.env,
  report: Report = () => undefined,
): JarOptions {
  const compression = settings.get('-compression')?.trim().toUpperCase() || 'DEFLATE';
  if (compression !== 'DEFLATE' && compression !== 'STORE')
    report(
      warning('bad-compression', `-compression is "${settings.get('-compression')}", which counts as DEFLATE`, {
        ...placeOf(settings, '-compression'),
        help: 'use DEFLATE or STORE',
      }),
    );
  return { time: entryTime(settings, env, report), store: compression === 'STORE' };
}
