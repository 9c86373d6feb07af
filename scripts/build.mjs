// Bundles the source into dist/: one file for each package, command, executor and generator.
import { build } from 'esbuild';
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { buildKernels } from './kernels.mjs';

process.chdir(join(import.meta.dirname, '..'));

const list = (folder) => (existsSync(folder) ? readdirSync(folder).sort() : []);
const isSource = (name) => name.endsWith('.ts') && !name.endsWith('.test.ts');
const foldersWith = (parent, file) => list(parent).filter((name) => existsSync(`${parent}/${name}/${file}`));

/** Output name → source file. */
function entryPoints() {
  const entries = {
    cli: 'packages/cli/bin.ts',
    main: 'packages/cli/main.ts',
    index: 'index.ts',
    release: 'release.ts',
  };
  for (const name of foldersWith('packages', 'index.ts')) entries[`packages/${name}`] = `packages/${name}/index.ts`;
  for (const name of list('packages'))
    for (const worker of list(`packages/${name}`).filter((file) => file.endsWith('.worker.ts')))
      entries[`packages/${basename(worker, '.ts')}`] = `packages/${name}/${worker}`;
  for (const file of list('packages/cli/commands').filter(isSource))
    entries[`commands/${basename(file, '.ts')}`] = `packages/cli/commands/${file}`;
  for (const name of list('executors'))
    for (const part of ['executor', 'batch']) entries[`executors/${name}/${part}`] = `executors/${name}/${part}.ts`;
  for (const name of list('generators')) entries[`generators/${name}/generator`] = `generators/${name}/generator.ts`;
  return Object.entries(entries).filter(([, source]) => existsSync(source));
}

/** Packages stay files of their own, so that a command loads only those that it uses. */
const linkPackages = (output) => ({
  name: 'link-packages',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^@nx-bnd\// }, ({ path }) => ({
      path: `./${posix.relative(dirname(output), `packages/${basename(path)}.js`)}`,
      external: true,
    })),
});

function bundle([output, source]) {
  return build({
    entryPoints: [source],
    outfile: `dist/${output}.js`,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    // `await import()` becomes a late `require`, which spares the start of Node's ES module loader.
    supported: { 'dynamic-import': false },
    loader: { '.java': 'text', '.css': 'text', '.txt': 'text', '.wasm': 'base64' },
    banner: output === 'cli' ? { js: '#!/usr/bin/env node' } : {},
    // esbuild exports through getters, which slow every use in code that V8 has not optimised.
    footer: /^packages\/[^.]+$/.test(output) ? { js: 'module.exports = { ...module.exports };' } : {},
    plugins: [linkPackages(output)],
    logLevel: 'warning',
  });
}

/** Writes Nx's executors.json or generators.json from the folders that exist. */
function writeCollection(kind, describe) {
  const entries = foldersWith(kind, 'schema.json').map((name) => {
    const folder = `${kind}/${name}`;
    for (const asset of ['schema.json', 'files'].filter((file) => existsSync(`${folder}/${file}`)))
      cpSync(`${folder}/${asset}`, `dist/${folder}/${asset}`, { recursive: true });
    const { description } = JSON.parse(readFileSync(`${folder}/schema.json`, 'utf8'));
    return [name, { ...describe(folder), schema: `./${folder}/schema.json`, description }];
  });
  writeFileSync(`dist/${kind}.json`, `${JSON.stringify({ [kind]: Object.fromEntries(entries) }, null, 2)}\n`);
}

/** One file with the declarations of index.ts, and none of the engine's. */
async function writeTypes() {
  const { generateDtsBundle } = await import('dts-bundle-generator');
  const output = { noBanner: true, exportReferencedTypes: false };
  const [types] = generateDtsBundle([{ filePath: 'index.ts', output }], {
    preferredConfigPath: 'scripts/tsconfig.types.json',
  });
  writeFileSync('dist/index.d.ts', types);
}

rmSync('dist', { recursive: true, force: true });
await buildKernels();
await Promise.all(entryPoints().map(bundle));
chmodSync('dist/cli.js', 0o755);
writeCollection('executors', (folder) => ({
  implementation: `./${folder}/executor`,
  ...(existsSync(`${folder}/batch.ts`) && { batchImplementation: `./${folder}/batch`, preferBatch: true }),
}));
writeCollection('generators', (folder) => ({ factory: `./${folder}/generator` }));
if (process.argv.includes('--types')) await writeTypes();
