// npm run bench [-- NAME [OPTION…]]: runs bench/NAME.mjs. Without a name it compares bundling and baselining with bnd.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';

const names = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.mjs') && file !== 'run.mjs')
  .map((file) => basename(file, '.mjs'));
const given = process.argv.slice(2);
const [name, ...options] = given.length === 0 || given[0].startsWith('-') ? ['speed', ...given] : given;
if (!names.includes(name)) {
  console.error(`The benchmarks are ${names.join(', ')}.`);
  process.exit(2);
}
process.exit(
  spawnSync(process.execPath, [join(import.meta.dirname, `${name}.mjs`), ...options], { stdio: 'inherit' }).status ?? 1,
);
