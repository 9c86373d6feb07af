// Bundles and baselines published libraries with nx-bnd, bnd and japicmp, turn by turn, with nothing kept between runs.
// node bench/speed.mjs [--runs 5] [--only guava] [--chart docs/performance.svg]
import { statSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { mavenJars } from '../test-support/maven.cjs';
import { writeChart } from './speed/chart.mjs';
import {
  baselineJob,
  bundleOfClasses,
  bundleOfJar,
  classesOf,
  forget,
  freshBnd,
  japicmp,
  median,
  ours,
  timeProcess,
  warmBnd,
} from './speed/tools.mjs';

const { values: flags } = parseArgs({
  options: { runs: { type: 'string', default: '3' }, only: { type: 'string', default: '' }, chart: { type: 'string' } },
});
const WARM_UP_RUNS = 3;
const CSV = 'org.apache.commons:commons-csv:1.14.1';
const GUAVA = 'com.google.guava:guava:33.5.0-jre';
const FASTUTIL = 'it.unimi.dsi:fastutil:8.5.15';

const fromClasses = (library) => async (name) => bundleOfClasses(name, await classesOf(mavenJars(library)[0]));
const wrapped = (library) => (name) => bundleOfJar(name, mavenJars(library)[0]);
const baseline = (newer, older) => () => baselineJob(...mavenJars(newer, older));
const JOBS = {
  'commons-csv from classes': fromClasses(CSV),
  'guava from classes': fromClasses(GUAVA),
  'guava wrapped': wrapped(GUAVA),
  'fastutil from classes': fromClasses(FASTUTIL),
  'fastutil wrapped': wrapped(FASTUTIL),
  'commons-lang3 baseline': baseline(
    'org.apache.commons:commons-lang3:3.18.0',
    'org.apache.commons:commons-lang3:3.12.0',
  ),
  'guava baseline': baseline(GUAVA, 'com.google.guava:guava:31.1-jre'),
};

async function measure(job, daemon) {
  const tools = {
    ours: () => timeProcess(ours(job)),
    fresh: () => timeProcess(freshBnd(job)),
    warm: () => daemon.time(job),
    ...(job.kind === 'baseline' && { japicmp: () => timeProcess(japicmp(job)) }),
  };
  const times = Object.fromEntries(Object.keys(tools).map((tool) => [tool, []]));
  const sizes = {};
  for (let run = -WARM_UP_RUNS; run < Number(flags.runs); run++)
    for (const [tool, time] of Object.entries(tools)) {
      forget(job);
      if (run >= 0) times[tool].push(await time());
      else if (tool === 'warm' || (run === -WARM_UP_RUNS && tool === 'ours')) await time();
      sizes[tool] = job.output && statSync(job.output, { throwIfNoEntry: false })?.size;
    }
  return {
    ...Object.fromEntries(Object.entries(times).map(([tool, values]) => [tool, median(values)])),
    size: sizes.ours / sizes.fresh,
  };
}

const daemon = warmBnd();
const rows = [];
console.log(
  '| Job | nx-bnd, ms | bnd fresh | bnd warm | japicmp | × fresh | × warm | JAR size to bnd’s |\n|---|--:|--:|--:|--:|--:|--:|--:|',
);
for (const [label, prepare] of Object.entries(JOBS).filter(([name]) => name.includes(flags.only))) {
  const row = { label, ...(await measure(await prepare(label), daemon)) };
  const times = [row.ours, row.fresh, row.warm, row.japicmp].map((time) => time?.toFixed(0) ?? '');
  const ratios = [row.fresh, row.warm].map((time) => (time / row.ours).toFixed(1));
  console.log(`| ${[label, ...times, ...ratios, row.size ? row.size.toFixed(3) : ''].join(' | ')} |`);
  rows.push(row);
}
daemon.stop();
const mean = (tool) =>
  Math.exp(rows.reduce((sum, row) => sum + Math.log(row[tool] / row.ours), 0) / rows.length).toFixed(1);
console.log(`| Geometric mean | | | | | ${mean('fresh')} | ${mean('warm')} | |`);
if (flags.chart) writeChart(flags.chart, rows);
