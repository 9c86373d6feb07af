// An ESLint rule: no file imports itself through others. Imports of types alone do not count.
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import ts from 'typescript';

/** The order of packages is held by another rule, so a cycle can only be made of relative imports. */
function resolve(from, specifier) {
  if (!specifier.startsWith('.')) return undefined;
  const path = join(dirname(from), specifier);
  return [`${path}.ts`, join(path, 'index.ts')].find(existsSync);
}

function isOfTypes(statement) {
  const clause = statement.importClause ?? statement;
  const names = (clause.namedBindings ?? clause.exportClause)?.elements;
  return clause.isTypeOnly || (!clause.name && names?.length > 0 && names.every((it) => it.isTypeOnly));
}

function importsIn(file, text) {
  return ts
    .createSourceFile(file, text, ts.ScriptTarget.Latest)
    .statements.filter((it) => it.moduleSpecifier !== undefined && !isOfTypes(it))
    .map(({ moduleSpecifier: { text: specifier, end } }) => ({ target: resolve(file, specifier), end }))
    .filter(({ target }) => target !== undefined);
}

const known = new Map();

function targetsOf(file) {
  if (!known.has(file))
    known.set(
      file,
      importsIn(file, readFileSync(file, 'utf8')).map(({ target }) => target),
    );
  return known.get(file);
}

function wayBack(start, goal) {
  const ways = new Map([[start, [start]]]);
  for (const [file, way] of ways) {
    if (file === goal) return way;
    for (const next of targetsOf(file)) if (!ways.has(next)) ways.set(next, [...way, next]);
  }
  return undefined;
}

export const noImportCycle = {
  meta: { type: 'problem', schema: [] },
  create: ({ filename, sourceCode, report }) => ({
    Program() {
      for (const { target, end } of importsIn(filename, sourceCode.text)) {
        const way = wayBack(target, filename)?.map((file) => basename(file));
        if (way)
          report({ loc: sourceCode.getLocFromIndex(end), message: `This file imports itself: ${way.join(' → ')}` });
      }
    },
  }),
};
