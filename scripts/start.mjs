// Builds the plugin, then bundles and baselines the example with it, as a user's workspace would.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';

process.chdir(join(import.meta.dirname, '..'));

const nx = join('node_modules/nx', JSON.parse(readFileSync('node_modules/nx/package.json', 'utf8')).bin.nx);
const JAR = 'examples/lib/target/com.example.cart.jar';

function run(title, script, ...args) {
  console.log(`\n$ ${[title, ...args].join(' ')}`);
  const env = { ...process.env, NX_TUI: 'false' };
  const { status } = spawnSync(process.execPath, [script, ...args], { stdio: 'inherit', env });
  if (status !== 0) process.exit(status ?? 1);
}

// Nx looks for plugins here before node_modules, so this link makes the checkout its own installed plugin.
const link = '.nx/installation/node_modules/nx-bnd';
mkdirSync(dirname(link), { recursive: true });
rmSync(link, { force: true });
symlinkSync(process.cwd(), link, 'junction');

run('npm run build', 'scripts/build.mjs');
run('nx', nx, 'run', 'lib:bundle');
run('nx', nx, 'run', 'lib:baseline');
run('nx-bnd', 'dist/cli.js', 'print', JAR);
console.log(`\nBuilt ${JAR} from examples/lib/bnd.bnd.`);
