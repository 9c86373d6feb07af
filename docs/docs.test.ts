import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { listFiles } from '@nx-bnd/files';
import { ROOT } from '../test-support';

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
const filesIn = (folder: string, wanted: RegExp) =>
  listFiles(join(ROOT, folder))
    .filter((path) => wanted.test(path))
    .map((path) => `${folder}/${path}`);
const pages = filesIn('docs', /\.md$/);
const source = ['packages', 'executors', 'generators']
  .flatMap((folder) => filesIn(folder, /\.ts$/))
  .filter((path) => !/\.test\.ts$|test-support/.test(path))
  .map(read)
  .join('\n');

/** The codes in the first column of the tables under "Diagnostics". */
const documented = pages.flatMap((page) => {
  const sections = read(page)
    .split(/^## /m)
    .filter((section) => section.startsWith('Diagnostics'));
  const cells = sections.flatMap((section) => section.match(/^\| `[^|]+/gm) ?? []);
  return cells.flatMap((cell) => [...cell.matchAll(/`([a-z\d-]+)`/g)].map(([, code]) => code));
});

test('every diagnostic code has its line, and every line its code', () => {
  const used = [
    ...source.matchAll(/(?:\b(?:error|warning|info|fail|problem)|: warning\))\(\s*'([a-z][a-z\d-]*)',/g),
  ].map(([, code]) => code);
  expect(used.length).toBeGreaterThan(100);
  expect([...new Set(used)].filter((code) => !documented.includes(code))).toEqual([]);
  expect(documented.filter((code) => !source.includes(`'${code}'`))).toEqual([]);
});

test('the README lists every page', () => {
  expect(pages.filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});

test.each(['README.md', ...pages])('the links of %s lead somewhere', (page) => {
  const anchorsOf = (path: string) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const prose = read(page).replace(/```[^]*?```|`[^`\n]*`/g, '');
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test.each(['executors', 'generators'].flatMap((folder) => filesIn(folder, /^[^/]+\/schema\.json$/)))(
  '%s describes itself and each option',
  (path) => {
    const schema = JSON.parse(read(path));
    const described = [['', schema], ...Object.entries(schema.properties)] as [string, { description?: string }][];
    expect(described.filter(([, { description }]) => !description).map(([name]) => name)).toEqual([]);
  },
);
