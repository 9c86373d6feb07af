// The package as a user gets it: packed, and installed from the tarball into a temporary folder.
import { execSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

// A command is a new process, unless a benchmark asks for the daemon.
process.env.NX_BND_DAEMON = 'false';

const checkout = join(import.meta.dirname, '../..');
const folder = mkdtempSync(join(tmpdir(), 'nx-bnd-installed-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

/** Nx is installed only for a benchmark that runs it, in the version that the checkout has. */
export function install({ withNx = false } = {}) {
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  execSync('npm pack', { cwd: checkout, env: { ...process.env, npm_config_pack_destination: folder }, stdio: 'pipe' });
  const tarball = readdirSync(folder).find((name) => name.endsWith('.tgz'));
  const peers = withNx ? ['nx', '@nx/devkit'].map((name) => `${name}@${versionOf(name)}`) : ['--legacy-peer-deps'];
  execSync(`npm install --prefer-offline --no-audit ./${tarball} ${peers.join(' ')}`, { cwd: folder, stdio: 'pipe' });
  const modules = join(folder, 'node_modules');
  return { modules, cli: join(modules, 'nx-bnd/dist/cli.js') };
}

function versionOf(name) {
  return JSON.parse(readFileSync(join(checkout, 'node_modules', name, 'package.json'), 'utf8')).version;
}
