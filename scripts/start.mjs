// Builds the plugin, then bundles and baselines the example with it, as a user's workspace would.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

const nx = join('node_modules/nx', JSON.parse(readFileSync('node_modules/nx/package.json', 'utf8')).bin.nx);
const JAR = 'examples/lib/target/com.example.cart.jar';

function run(title, script, ...args) {
  console.log(`\n$ ${[title, ...args].join(' ')}`);
  const env = { ...process.env, NX_TUI: 'false' };
  const { status } = spawnSync(process.execPath, [script, ...args], { stdio: 'inherit', env });
  if (status !== 0) process.exit(status ?? 1);
}

run('npm run build', 'scripts/build.mjs');
run('nx', nx, 'run', 'lib:bundle');
run('nx', nx, 'run', 'lib:baseline');
run('nx-bnd', 'dist/cli.js', 'print', JAR);
console.log(`\nBuilt ${JAR} from examples/lib/bnd.bnd.`);
