// Compiles each packages/NAME/kernel folder, which is AssemblyScript, to packages/NAME/kernel.wasm.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';

const OPTIONS = ['--optimizeLevel', '3', '--shrinkLevel', '0', '--runtime', 'stub', '--noAssert', '--use', 'abort='];

function fingerprintOf(folder) {
  const files = [import.meta.filename, 'package.json', ...readdirSync(folder).map((name) => `${folder}/${name}`)];
  return files.reduce((hash, file) => hash.update(readFileSync(file)), createHash('sha256')).digest('hex');
}

async function compile(folder) {
  const { default: compiler } = await import('assemblyscript/asc');
  const temporary = `${folder}.wasm.${process.pid}`;
  const { error } = await compiler.main([`${folder}/index.ts`, '--outFile', temporary, ...OPTIONS], process);
  if (error) throw error;
  renameSync(temporary, `${folder}.wasm`);
}

/** The compiler takes seconds to load, so a kernel whose source is as it was stays. */
export async function buildKernels() {
  for (const folder of readdirSync('packages')
    .map((name) => `packages/${name}/kernel`)
    .filter(existsSync)) {
    const [stamp, fingerprint] = [`${folder}.wasm.stamp`, fingerprintOf(folder)];
    if ([stamp, `${folder}.wasm`].every(existsSync) && readFileSync(stamp, 'utf8') === fingerprint) continue;
    await compile(folder);
    writeFileSync(stamp, fingerprint);
  }
}
