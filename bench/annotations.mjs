// What annotation processing costs a bundle that it has nothing to do for: fresh processes with the stage, against
// fresh processes in which an empty one stands in its place.
// node bench/annotations.mjs [--classes 2000] [--runs 15]
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const { values: flags } = parseArgs({
  options: { classes: { type: 'string', default: '2000' }, runs: { type: 'string', default: '15' } },
});
const dist = join(import.meta.dirname, '../dist');
const scratch = mkdtempSync(join(tmpdir(), 'nx-bnd-bench-'));
const javac = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, 'bin/javac') : 'javac';

const STAGE = JSON.stringify(join(dist, 'packages/annotations.js'));
const WITHOUT_STAGE = `
  const result = { entries: new Map(), headers: new Map(), referred: new Map(), exports: [], placeOf() {} };
  require.cache[${STAGE}] = { loaded: true, exports: { processAnnotations: () => result } };`;

function writeBundle(name, annotation) {
  const members = Array.from(
    { length: 8 },
    (_, n) => `${annotation} public String m${n}(${annotation} int a) { return "" + a; }`,
  );
  const classes = Array.from(
    { length: Number(flags.classes) },
    (_, n) => `${annotation} class C${n} { ${members.join('\n')} }`,
  );
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'All.java'), `package shop; @interface Note { }\n${classes.join('\n')}`);
  writeFileSync(join(folder, 'bnd.bnd'), '-classpath: classes\nExport-Package: shop;version=1\n');
  execFileSync(javac, ['-proc:none', '-d', 'classes', 'All.java'], { cwd: folder });
  return folder;
}

function milliseconds(cwd, preload) {
  const start = performance.now();
  const command = [join(dist, 'cli.js'), 'build', 'bnd.bnd', '--output', 'out.jar'];
  execFileSync(process.execPath, ['--require', join(scratch, preload), ...command], { cwd, stdio: 'pipe' });
  return performance.now() - start;
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

try {
  writeFileSync(join(scratch, 'with.cjs'), '');
  writeFileSync(join(scratch, 'without.cjs'), WITHOUT_STAGE);
  console.log(`| ${flags.classes} classes | With the stage | Without | Ratio |\n|---|---|---|---|`);
  for (const [label, annotation] of Object.entries({
    'No annotations': '',
    'Annotations that mean nothing': '@Note',
  })) {
    const folder = writeBundle(annotation === '' ? 'plain' : 'noted', annotation);
    const pairs = Array.from({ length: Number(flags.runs) }, () =>
      ['with.cjs', 'without.cjs'].map((it) => milliseconds(folder, it)),
    );
    const [present, absent] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
    console.log(`| ${label} | ${present.toFixed(0)} ms | ${absent.toFixed(0)} ms | ${(present / absent).toFixed(2)} |`);
  }
} finally {
  rmSync(scratch, { recursive: true });
}
