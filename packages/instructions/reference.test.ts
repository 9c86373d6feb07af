import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFiles } from '@nx-bnd/files';
import { isRepositoryPlugin } from '@nx-bnd/repository';
import { ROOT } from '../../test-support';
import { ANALYSER_MACROS } from '../bundler/macros';
import { projectScope } from '../project/macros';
import { instructionCatalog, isKnownPlugin } from './catalog';
import { builtInTable } from './macros';
import { REFUSED_MACROS, SUPPLIED_MACROS } from './macros/elsewhere';
import { systemPropertyNames } from './system-properties';
import { valueOf } from './test-support';

const page = (name: string) => readFileSync(join(ROOT, 'docs', name), 'utf8');

/** The cells of each row under the heading `## Reference`, without their backticks. */
function reference(name: string) {
  const section = page(name)
    .split(/^## /m)
    .find((it) => it.startsWith('Reference'))!;
  const rows = section.split('\n').filter((line) => line.startsWith('| `'));
  return rows.map((row) =>
    row
      .split(/(?<!\\)\|/)
      .slice(1, -1)
      .map((cell) => cell.trim().replace(/^`(.*)`$/, '$1')),
  );
}

function productSource() {
  const isProduct = (path: string) => path.endsWith('.ts') && !/\.test\.ts$|test-support|catalog\.ts$/.test(path);
  const packages = join(ROOT, 'packages');
  return listFiles(packages)
    .filter(isProduct)
    .map((path) => readFileSync(join(packages, path), 'utf8'))
    .join('\n');
}

test('the table of instructions is the catalogue', () => {
  const rows = reference('instructions.md').map(([name, support]) => `${name} ${support}`);
  expect(rows.sort()).toEqual([...instructionCatalog()].map((entry) => entry.join(' ')).sort());
});

test('the catalogue calls supported just what the code reads', () => {
  const source = productSource();
  const catalog = instructionCatalog();
  // `-strict` asks for checks that are always made.
  const unread = [...catalog].filter(
    ([name, support]) => support === 'supported' && !new RegExp(`['\`]${name}['.]`).test(source),
  );
  expect(unread.map(([name]) => name)).toEqual(['-strict']);
  const read = [...source.matchAll(/ettings\??\.(?:get|is|clauses|merged|decorated)\('(-[a-z-]+)/g)].map(
    ([, name]) => name,
  );
  // These two are read only so that `run` can refuse them.
  const unsupported = new Set(read.filter((name) => !/^(supported|bnd)$/.test(catalog.get(name)!)));
  expect(unsupported).toEqual(new Set(['-runframework', '-runremote']));
});

test('the plugins that pass as repositories are read as such', () => {
  const names = new Set(productSource().match(/\b\w+Repo(sitory)?\b/g));
  for (const name of names)
    expect([name, isKnownPlugin(`aQute.${name}`)]).toEqual([name, isRepositoryPlugin(`aQute.${name}`)]);
});

test('the table of macros has each one, with its arguments', () => {
  const usagesOf = (where: string) =>
    reference('macros.md')
      .filter((row) => row[1] === where)
      .map(([usage]) => usage)
      .sort();
  const namesOf = (usages: string[]) => usages.map((usage) => usage.split(/[;[]/)[0]).sort();
  const workspace = Object.keys(projectScope('/', () => '').macros!).filter((name) => !name.startsWith('project.'));

  expect(usagesOf('anywhere')).toEqual(Object.keys(builtInTable()).sort());
  expect(usagesOf('bundle')).toEqual(['bsn', ...Object.keys(ANALYSER_MACROS)].sort());
  expect(namesOf(usagesOf('workspace'))).toEqual(workspace.sort());
  expect(usagesOf('refused')).toEqual(Object.keys(REFUSED_MACROS).sort());
  expect(Object.values(SUPPLIED_MACROS)).toEqual(
    ['bundle', 'workspace'].map((where) => namesOf(usagesOf(where)).join(' ')),
  );
  expect(systemPropertyNames().filter((name) => !page('macros.md').includes(`\`${name}\``))).toEqual([]);
});

test('each example in the table of macros gives what it says', async () => {
  const examples = reference('macros.md').flatMap((row) => [...row[2].matchAll(/`(\$[^`]+)` → `([^`]+)`/g)]);
  expect(examples.length).toBeGreaterThan(30);
  for (const [, call, value] of examples) expect([call, (await valueOf(`it: ${call}`)).value]).toEqual([call, value]);
});

test.each(Object.keys(REFUSED_MACROS))('${%s} is refused by name', async (name) => {
  const { diagnostics } = await valueOf(`it: \${${name};a}`);
  expect(diagnostics).toMatchObject([{ severity: 'error', message: expect.stringContaining(name) }]);
});
