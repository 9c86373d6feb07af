// What annotation processing costs a bundle that it has nothing to do for. Such a build skips the stage, so it is timed
// against the same build with an instruction that makes the stage load and run.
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
  writeFileSync(join(folder, 'forced.bnd'), '-include: bnd.bnd\n-metainf-services: annotation\n');
  execFileSync(javac, ['-proc:none', '-d', 'classes', 'All.java'], { cwd: folder });
  return folder;
}

function milliseconds(cwd, file) {
  const start = performance.now();
  const command = [join(dist, 'cli.js'), 'build', file, '--output', 'out.jar'];
  execFileSync(process.execPath, command, { cwd, stdio: 'pipe' });
  return performance.now() - start;
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

try {
  console.log(`| ${flags.classes} classes | As built | With the stage forced | Ratio |\n|---|---|---|---|`);
  for (const [label, annotation] of Object.entries({
    'No annotations': '',
    'Annotations that mean nothing': '@Note',
  })) {
    const folder = writeBundle(annotation === '' ? 'plain' : 'noted', annotation);
    const pairs = Array.from({ length: Number(flags.runs) }, () =>
      ['bnd.bnd', 'forced.bnd'].map((it) => milliseconds(folder, it)),
    );
    const [usual, forced] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
    console.log(`| ${label} | ${usual.toFixed(0)} ms | ${forced.toFixed(0)} ms | ${(usual / forced).toFixed(2)} |`);
  }
} finally {
  rmSync(scratch, { recursive: true });
}
