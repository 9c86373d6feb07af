import { basename, delimiter, dirname, sep } from 'node:path';
import { portablePath, resolvePath } from '../paths';
import type { Instructions } from '../types';
import type { BuiltInCall, MacroTable } from './built-in';
import { items } from './split';
import { fileUri, resolveUri } from './uri';

const lastSegment = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

function nearestFile({ file, parent }: Instructions): string | undefined {
  return file ?? (parent && nearestFile(parent));
}

function ofOwnFile({ settings }: BuiltInCall, part: (file: string) => string): string {
  const file = nearestFile(settings.instructions);
  return file === undefined ? '' : portablePath(part(file));
}

/** Macros that work on names alone. */
export const PATH_MACROS: MacroTable = {
  basedir: (_args, { settings }) => portablePath(settings.base),
  thisfile: (_args, call) => ofOwnFile(call, String),
  propertiesname: (_args, call) => ofOwnFile(call, basename),
  propertiesdir: (_args, call) => ofOwnFile(call, dirname),
  'basenameext;PATH[;EXTENSION]': ([path, extension = '']) => {
    const name = lastSegment(path);
    const dot = name.lastIndexOf('.');
    return dot >= 0 && extension !== '' && name.slice(dot + 1) === extension.replace(/^\./, '')
      ? name.slice(0, dot)
      : name;
  },
  'extension;PATH': ([path]) => (lastSegment(path).includes('.') ? path.slice(path.lastIndexOf('.') + 1) : ''),
  'stem;NAME': ([name]) => name.split('.', 1)[0],
  'path[;LIST…]': (lists) => items(lists).join(delimiter),
  pathseparator: () => delimiter,
  separator: () => sep,
  'osfile;FOLDER;PATH': ([folder, path], { settings }) => resolvePath(resolvePath(settings.base, folder), path),
  'fileuri;PATH': ([path], { settings }) => fileUri(resolvePath(settings.base, path)),
  'uri;URI[;BASE]': ([uri, base], { settings }) => resolveUri(uri, base ?? fileUri(settings.base)),
};
