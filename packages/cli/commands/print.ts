import { resolve } from 'node:path';
import { openArchive } from '@nx-bnd/archive';
import { at, fail } from '@nx-bnd/diagnostics';
import { formatClause, parseClauses, splitList, type Clause, type Headers } from '@nx-bnd/osgi';
import type { Command } from '../command';

const LISTS =
  /^((Export|Import|Private|DynamicImport|Conditional)-Package|(Provide|Require)-Capability|Require-Bundle|Service-Component|Bundle-(ClassPath|NativeCode))$/i;

/** `uses:` is long, so it goes on lines of its own. */
function clauseLines(clause: Clause): string[] {
  const params = new Map([...clause.params].filter(([key]) => key !== 'uses:'));
  return [
    `  ${formatClause({ ...clause, params })}`,
    ...splitList(clause.params.get('uses:')).map((used) => `      uses ${used}`),
  ];
}

function sectionLines(headers: Headers): string[] {
  const plain = [...headers].filter(([name]) => !LISTS.test(name));
  const width = Math.max(0, ...plain.map(([name]) => name.length));
  const lists = [...headers].filter(([name]) => LISTS.test(name));
  return [
    ...plain.map(([name, value]) => `${name.padEnd(width)}  ${value}`),
    ...lists.flatMap(([name, value]) => ['', name, ...parseClauses(value).flatMap(clauseLines)]),
  ];
}

const print: Command = {
  summary: "Show a JAR's manifest, one clause to a line",
  usage: 'FILE.jar',
  positionals: [1, 1],
  options: {},
  emptyFields: { headers: {}, sections: {} },
  run({ positionals, cwd }) {
    const file = resolve(cwd, positionals[0]);
    const { main, sections } =
      openArchive(file).manifest ??
      fail('manifest-missing', `${file} has no manifest`, {
        file,
        help: 'it is a plain archive: wrap it to make a bundle',
      });
    const named = [...sections].flatMap(([path, headers]) => ['', `[${path}]`, ...sectionLines(headers)]);
    return {
      fields: {
        headers: Object.fromEntries(main),
        sections: Object.fromEntries([...sections].map(([path, headers]) => [path, Object.fromEntries(headers)])),
      },
      text: at({ file }, () => [...sectionLines(main), ...named].join('\n')),
    };
  },
};

export default print;
