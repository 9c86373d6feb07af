// Rebuilds after one change, a project beside a lone file, peak memory beside bnd (Linux only), and growth from one guava to ten.
// node bench/scale.mjs
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { mavenJars } from '../test-support/maven.cjs';
import {
  bundleOfClasses,
  classesOf,
  forget,
  freshBnd,
  median,
  ours,
  oursAsLoneFile,
  peakMemory,
  timeProcess,
  write,
} from './speed/tools.mjs';

const RUNS = 7;
const [fastutil, guava] = await Promise.all(
  mavenJars('it.unimi.dsi:fastutil:8.5.15', 'com.google.guava:guava:33.5.0-jre').map(classesOf),
);
const replaced = (bytes, from, to) => Buffer.from(bytes.toString('latin1').replaceAll(from, to), 'latin1');
const row = (label, first, second, unit) =>
  console.log(
    `| ${label} | ${first.toFixed(0)} ${unit} | ${second.toFixed(0)} ${unit} | ${(second / first).toFixed(1)} |`,
  );

function cold(measure, tool, job) {
  forget(job);
  return measure(tool(job));
}

const coldTime = (job) => median(Array.from({ length: RUNS }, () => cold(timeProcess, ours, job)));

/** Copies of a library side by side. Their packages get new names of the same length, which keeps the classes sound. */
function copiesOf(files, count) {
  const classes = [...files].filter(([path]) => path.startsWith('com/google/'));
  return Array.from({ length: count }, (_, copy) =>
    classes.map(([path, bytes]) => [
      path.replace('google', `googl${copy}`),
      replaced(bytes, 'com/google/', `com/googl${copy}/`),
    ]),
  ).flat();
}

console.log('| Comparison | First | Second | Ratio |\n|---|--:|--:|--:|');
const large = bundleOfClasses('fastutil', fastutil);
const changed = join(large.classes, 'it/unimi/dsi/fastutil/Arrays.class');
const [lone, colds, rebuilds] = [[], [], []];
for (let run = 0; run < RUNS; run++) {
  lone.push(cold(timeProcess, oursAsLoneFile, large));
  colds.push(cold(timeProcess, ours, large));
  write(changed, replaced(readFileSync(changed), /Array.\.java/g, `Array${run}.java`));
  rebuilds.push(timeProcess(ours(large)));
}
row('fastutil: rebuild after one class changed, and cold build', median(rebuilds), median(colds), 'ms');
row('fastutil: cold build as a lone file, and as a project', median(lone), median(colds), 'ms');
row(
  'fastutil: peak memory of nx-bnd, and of bnd',
  await cold(peakMemory, ours, large),
  await cold(peakMemory, freshBnd, large),
  'MiB',
);

const [one, ten] = [1, 10].map((count) => bundleOfClasses(`guava-${count}`, copiesOf(guava, count)));
row('One guava, and ten: time', coldTime(one), coldTime(ten), 'ms');
row('One guava, and ten: peak memory', await cold(peakMemory, ours, one), await cold(peakMemory, ours, ten), 'MiB');
