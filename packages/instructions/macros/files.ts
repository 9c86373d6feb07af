import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { diagnose, DiagnosticError, fail, warning } from '@nx-bnd/diagnostics';
import { decodeText, isFile, isFolder, listFiles, statOf } from '@nx-bnd/files';
import { parseInteger } from '../java/numbers';
import { checkLength } from '../limits';
import { filePathOf, portablePath, resolvePath } from '../paths';
import { isSelected, selectors } from '../selector';
import { badArgument, type BuiltInCall, type BuiltInMacro, type MacroTable } from './built-in';
import { items } from './split';

const BASE64_LIMIT = '100000';

/** The absolute path, noted as an input even if nothing is there, since something may appear. */
function tracked(name: string, { settings, session }: BuiltInCall, kind?: 'folder'): string {
  const path = filePathOf(name, settings.base) ?? resolvePath(settings.base, name);
  session.track({ kind: kind ?? (isFolder(path) ? 'folder' : 'file'), path });
  return path;
}

function read(path: string, { name }: BuiltInCall, check?: (size: number) => void): Buffer {
  const stats = statOf(path);
  if (!stats?.isFile())
    badArgument(
      `\${${name}} cannot read ${path}: it ${stats ? 'is no plain file' : 'does not exist'}`,
      'check the path',
    );
  check?.(stats.size);
  try {
    return readFileSync(path);
  } catch (thrown) {
    throw new DiagnosticError(diagnose(thrown, path));
  }
}

function needingFiles(macro: BuiltInMacro): BuiltInMacro {
  return (names, call) => {
    if (names.length > 0) return macro(names, call);
    call.report(
      warning('macro-argument', `\${${call.name}} needs a file`, {
        ...call.place,
        help: `write \${${call.name};PATH}`,
        phrase: `Need at least one file name for \${${call.name};...}`,
      }),
    );
    return undefined;
  };
}

function ofExisting(part: (path: string) => string): BuiltInMacro {
  return needingFiles((names, call) =>
    names
      .map((name) => tracked(name, call))
      .filter((path) => statOf(path))
      .map((path) => portablePath(part(path))),
  );
}

function listing(show: (path: string) => string): BuiltInMacro {
  return ([name, ...patterns], call) => {
    const folder = tracked(name, call, 'folder');
    if (!isFolder(folder)) badArgument(`\${${call.name}} cannot list ${folder}: it is not a folder`, 'check the path');
    const paths = readdirSync(folder)
      .sort()
      .map((child) => portablePath(join(folder, child)));
    // As in bnd, the selectors see the absolute path.
    const wanted = selectors(patterns.length > 0 ? items(patterns) : ['*']);
    return paths.filter((path) => wanted.length > 0 && isSelected(wanted, path)).map((path) => show(path));
  };
}

function cat(name: string, call: BuiltInCall): string | undefined {
  if (/^https?:/i.test(name))
    fail('macro-unsupported', '${cat} does not download', { help: 'keep a copy of the file in the workspace' });
  const path = tracked(name, call);
  if (isFolder(path)) return `[${readdirSync(path).sort().join(', ')}]`;
  if (!isFile(path)) {
    call.report(
      warning('macro-argument', `\${cat} cannot read ${path}: it does not exist`, {
        ...call.place,
        help: 'check the path',
        phrase: `No translation found for macro: cat;${name}`,
      }),
    );
    return undefined;
  }
  // As in bnd, each backslash is doubled.
  return decodeText(read(path, call, checkLength)).text.replaceAll('\\', '\\\\');
}

function digest(algorithm: string, bytes: Buffer): string {
  const { createHash, getHashes } = process.getBuiltinModule('node:crypto');
  const name = algorithm.toLowerCase().replace(/^sha$/, 'sha1').replace(/^sha-/, 'sha').replace('/', '-');
  if (!/^(md5|sha)/.test(name) || !getHashes().includes(name))
    badArgument(`${algorithm} is not a known digest`, 'use MD5, SHA-1, SHA-256 or SHA-512');
  return createHash(name).update(bytes).digest('hex').toUpperCase();
}

/** Macros that look at the disk. */
export const FILE_MACROS: MacroTable = {
  'isfile[;PATH]': needingFiles(([name], call) => isFile(tracked(name, call))),
  'isdir[;PATH…]': (names, call) => names.length > 0 && names.every((name) => isFolder(tracked(name, call, 'folder'))),
  'dir[;PATH…]': ofExisting(dirname),
  'basename[;PATH…]': ofExisting(basename),
  'lsr;FOLDER[;SELECTORS…]': listing(basename),
  'lsa;FOLDER[;SELECTORS…]': listing(String),
  'findfile;FOLDER[;SELECTORS…]': ([name, ...patterns], call) => {
    const folder = tracked(name, call, 'folder');
    const [wanted, unwanted] = [false, true].map((negated) =>
      selectors(items(patterns)).filter((it) => it.negated === negated),
    );
    const isWanted = (name: string): boolean => isSelected(wanted, name) && !unwanted.some((it) => it.matches(name));
    return isFolder(folder) ? listFiles(folder).filter((path) => isWanted(basename(path))) : '';
  },
  'cat;PATH': ([name], call) => cat(name, call),
  'base64;PATH[;LIMIT]': ([name, limit = BASE64_LIMIT], call) =>
    read(tracked(name, call), call, (size) => {
      if (size > parseInteger(limit))
        badArgument(`${name} has more than ${limit} bytes`, `write \${base64;${name};${size}}`);
      checkLength(size);
    }).toString('base64'),
  'digest;ALGORITHM;PATH': ([algorithm, name], call) => digest(algorithm, read(tracked(name, call), call)),
  'fmodified;LIST…': (lists, { session, settings, place }) => {
    session.track({ kind: 'untracked', what: '${fmodified}', place });
    const times = items(lists).map((name) => statOf(resolvePath(settings.base, name))?.mtimeMs ?? 0);
    return Math.floor(times.reduce((latest, time) => Math.max(latest, time), 0));
  },
};
