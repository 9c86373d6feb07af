import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { collect } from '@nx-bnd/diagnostics';
import { evaluate, loadInstructions } from '@nx-bnd/instructions';
import { javac, tempFolder, writeFiles, zipOf, type Files } from '../../../test-support';
import { baseline, conventionalSources, type BaselineOptions } from '..';

export type Side = 'old' | 'new';

/** The sources of one side of a change that is written as in changes.txt. */
export function sourcesOf(name: string, change: string, side: Side, imports = ''): Files {
  const types = change
    .replace(/«(.*?)\|(.*?)»/g, side === 'old' ? '$1' : '$2')
    .split('¶')
    .map((it) => it.trim())
    .filter(Boolean);
  const all = imports + (types.some((it) => it.startsWith('impl ')) ? `import ${name}.impl.*;` : '');
  return Object.fromEntries(
    types.map((type) => {
      if (type.startsWith('package-info'))
        return [`${name}/package-info.java`, `${type.slice(12)} package ${name}; ${all}`];
      const folder = type.startsWith('impl ') ? `${name}/impl` : name;
      const simpleName = /\b(?:class|interface|enum|record) (\w+)/.exec(type)![1];
      return [
        `${folder}/${simpleName}.java`,
        `package ${folder.replace('/', '.')}; ${all}\n${type.replace(/^impl /, '')}`,
      ];
    }),
  );
}

/** Compiles both sides of the changes, by name, and gives the two folders of classes. */
export function compileChanges(
  changes: Record<string, string>,
  { imports = '', classpath = [] as string[], shared = {} as Files, args = [] as string[] } = {},
) {
  const compile = (side: Side) => {
    const sources = Object.entries(changes).map(([name, change]) => sourcesOf(name, change, side, imports));
    return javac(Object.assign({}, shared, ...sources), {
      classpath: classpath.length > 0 ? classpath : undefined,
      args,
    });
  };
  return { old: compile('old'), new: compile('new') };
}

export function manifestOf(headers: Record<string, string>) {
  const all = { 'Manifest-Version': '1.0', 'Bundle-SymbolicName': 'shop', 'Bundle-Version': '1.0.0', ...headers };
  return {
    'META-INF/MANIFEST.MF': Object.entries(all)
      .map(([name, value]) => `${name}: ${value}\n`)
      .join(''),
  };
}

/** An unpacked bundle with those packages of `classes` that `exports` names. */
export function bundleOf(classes: string, exports: string, headers: Record<string, string> = {}, files: Files = {}) {
  const folder = tempFolder();
  for (const name of exports
    .replace(/"[^"]*"/g, '')
    .split(',')
    .map((clause) => clause.split(';')[0].trim()))
    if (name && existsSync(join(classes, name))) cpSync(join(classes, name), join(folder, name), { recursive: true });
  return writeFiles(folder, { ...manifestOf({ 'Export-Package': exports, ...headers }), ...files });
}

export async function jarOf(folder: string) {
  const paths = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((it) => it.isFile())
    .map((it) => join(it.parentPath, it.name));
  const jar = join(tempFolder(), 'bundle.jar');
  writeFileSync(
    jar,
    await zipOf(Object.fromEntries(paths.map((path) => [path.slice(folder.length + 1), readFileSync(path)]))),
  );
  return jar;
}

/** A project's folder, above which no `.apiconfig` is looked for. */
export function projectOf(files: Files = {}) {
  return tempFolder({ '.git/HEAD': '', ...files });
}

/** Baselines in this process. A `bnd.bnd` in the project gives the instructions. */
export async function check(
  newer: string,
  older: string | undefined,
  folder = projectOf(),
  options: BaselineOptions = {},
) {
  const { value, diagnostics } = await collect(async (report) => {
    const file = join(folder, 'bnd.bnd');
    const settings = existsSync(file) ? evaluate(await loadInstructions(file, {}, report), {}, report) : undefined;
    const place = { folder, root: folder, sourcepath: conventionalSources(folder) };
    return baseline(
      { ...place, candidates: [{ newer, older, settings }], classpath: [], options, fixCommand: 'fix' },
      report,
    );
  });
  const [result] = value ?? [];
  return {
    ...result,
    diagnostics,
    problems: diagnostics.map(({ severity, code }) => `${severity} ${code}`),
    of: (name: string) => result.packages.find((it) => it.name === name)!,
  };
}

/** What javac makes of `interface Cart { void NAME(); … }`, written directly for tests that need no more. */
export function interfaceWith(name: string, methods: string[]) {
  const u2 = (value: number) => Buffer.of(value >> 8, value & 255);
  const text = (value: string) => Buffer.concat([Buffer.of(1), u2(Buffer.byteLength(value)), Buffer.from(value)]);
  const pool = [
    text(name),
    Buffer.of(7, 0, 1),
    text('java/lang/Object'),
    Buffer.of(7, 0, 3),
    text('()V'),
    ...methods.map(text),
  ];
  const declarations = methods.flatMap((_, index) => [0x401, 6 + index, 5, 0]);
  const body = [0x601, 2, 4, 0, 0, methods.length, ...declarations, 0].map(u2);
  return Buffer.concat([Buffer.from('cafebabe00000034', 'hex'), u2(pool.length + 1), ...pool, ...body]);
}

/** An unpacked bundle whose package `shop` holds an interface with these methods, and any further interfaces. */
export function shop(
  methods: string[],
  { version = '1.2.3', packageVersion = version, more = [], files = {}, headers = {} }: ShopOptions = {},
) {
  return tempFolder({
    ...manifestOf({ 'Bundle-Version': version, 'Export-Package': `shop;version=${packageVersion}`, ...headers }),
    'shop/Cart.class': interfaceWith('shop/Cart', methods),
    ...Object.fromEntries(more.map((name) => [`${name}.class`, interfaceWith(name, [])])),
    ...files,
  });
}

interface ShopOptions {
  version?: string;
  packageVersion?: string;
  more?: string[];
  files?: Files;
  headers?: Record<string, string>;
}

/** The ways in which people save a text file. */
export const ENCODINGS: Record<string, (text: string) => Buffer> = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark and CRLF': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`),
  'UTF-16LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'UTF-16BE with CRLF': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le').swap16(),
  'Latin-1 with CR': (text) => Buffer.from(text.replaceAll('\n', '\r'), 'latin1'),
  'no final line end': (text) => Buffer.from(text.trimEnd()),
};

export function filterFile(...filters: { id: number; path: string; type?: string; args: string[] }[]) {
  const resources = filters.map(({ id, path, type, args }) => {
    const values = args.map((value) => `<message_argument value="${value}"/>`).join('');
    return `<resource path="${path}"${type ? ` type="${type}"` : ''}>\n<filter id="${id}"><message_arguments>${values}</message_arguments></filter></resource>`;
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n<component id="shop" version="2">\n${resources.join('\n')}\n</component>\n`;
}
