import { homedir } from 'node:os';
import { join } from 'node:path';
import { fail } from '@nx-bnd/diagnostics';
import { isFile, readText } from '@nx-bnd/files';
import type { BuiltInCall } from './built-in';

/** A value that `bnd settings` has saved for this user, most often a login. */
export function savedSetting(key: string, { session }: BuiltInCall): string | undefined {
  const home = session.env[process.platform === 'win32' ? 'USERPROFILE' : 'HOME'] ?? homedir();
  const file = join(home, '.bnd', 'settings.json');
  session.track({ kind: 'file', path: file });
  if (!isFile(file)) return undefined;
  let saved: Record<string, unknown>;
  try {
    saved = Object(JSON.parse(readText(file).text).map) as Record<string, unknown>;
  } catch {
    // The parser's message would quote the file.
    return fail('macro-argument', `${file} is not valid JSON`, {
      help: 'correct it, or save it again with `bnd settings`',
    });
  }
  return Object.hasOwn(saved, key) ? String(saved[key]) : undefined;
}
