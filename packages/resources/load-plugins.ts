import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { fail } from '@nx-bnd/diagnostics';
import { isFile, makeThisTheLastCommand, readText, resolveLinks } from '@nx-bnd/files';
import type { MergePlugin } from './merge-plugin';

const TYPESCRIPT = /\.[cm]?ts$/;
const RELATIVE_IMPORT = /\b(?:from|import|require)\s*(?:\(\s*)?['"](\.\.?\/[^'"\n]*)['"]/g;

/** Loads the modules at these absolute paths. Each default-exports a plugin or a list of them. */
export async function loadMergePlugins(files: readonly string[]): Promise<MergePlugin[]> {
  const plugins: MergePlugin[] = [];
  for (const file of files) {
    const refuse = (cause: string, help: string, line?: number): never =>
      fail('merge-plugin-invalid', `the merge plugin ${file} ${cause}`, { file, line, help });
    if (!isFile(file))
      refuse('does not exist', "correct its path in mergePlugins, which starts at the workspace's root");
    const exported = await loadModule(file).catch((thrown?: Error & { loc?: { line: number } }) =>
      refuse(
        `cannot be loaded: ${String(thrown?.message ?? thrown).split('\n')[0]}`,
        'correct the module',
        thrown?.loc?.line,
      ),
    );
    const found = [(exported as { default?: unknown } | undefined)?.default ?? exported].flat();
    if (!found.every(isMergePlugin))
      return refuse(
        'does not export a plugin',
        "write export default { tags: ['NAME'], merge(path, existing, incoming) { … } }",
      );
    plugins.push(...found);
  }
  return plugins;
}

function isMergePlugin(value: unknown): value is MergePlugin {
  const { tags, merge } = Object(value) as Record<string, unknown>;
  return typeof merge === 'function' && Array.isArray(tags) && tags.every((tag) => typeof tag === 'string');
}

/** These modules and those that they import by relative paths: the inputs of a task that uses them. */
export function mergePluginFiles(files: readonly string[]): string[] {
  const found = new Set(files);
  for (const file of found)
    for (const [, specifier] of isFile(file) ? readFileSync(file, 'utf8').matchAll(RELATIVE_IMPORT) : []) {
      const imported = resolveRelative(file, specifier);
      if (imported) found.add(imported);
    }
  return [...found];
}

/** As TypeScript resolves, where `./a.js` may mean `a.ts`. */
function resolveRelative(importer: string, specifier: string): string | undefined {
  const path = resolve(dirname(importer), specifier);
  const endings = ['', '.ts', '.js', '.json', '/index.ts', '/index.js'];
  return [...endings.map((ending) => resolve(path + ending)), path.replace(/js$/, 'ts')].find(isFile);
}

async function loadModule(file: string): Promise<unknown> {
  // Node never unloads an ES module, or forgets where it has found a package.
  makeThisTheLastCommand();
  const load = createRequire(file);
  // Under `--watch` they may have been edited.
  for (const part of mergePluginFiles([file])) delete load.cache[resolveLinks(part)];
  try {
    return TYPESCRIPT.test(file) ? await loadTypeScript(file) : load(file);
  } catch (thrown) {
    const code = (thrown as NodeJS.ErrnoException | undefined)?.code ?? '';
    if (TYPESCRIPT.test(file) || !/^ERR_REQUIRE_(ESM|ASYNC_MODULE)$/.test(code)) throw thrown;
    // Our build would turn a plain `import()` into `require`.
    return new Function('url', 'return import(url)')(pathToFileURL(file).href);
  }
}

/** Node 20 cannot run TypeScript, and a global hook would change how Nx loads its own files. */
async function loadTypeScript(entry: string): Promise<unknown> {
  const { transform } = await import('sucrase');
  const modules = new Map<string, { exports: unknown }>();
  const load = (file: string): unknown => {
    if (modules.has(file)) return modules.get(file)!.exports;
    const module = { exports: {} };
    modules.set(file, module);
    const requireFrom = (specifier: string): unknown => {
      const local = specifier.startsWith('.') ? resolveRelative(file, specifier) : undefined;
      return local && TYPESCRIPT.test(local) ? load(local) : createRequire(file)(specifier);
    };
    const { code } = transform(readText(file).text, { transforms: ['typescript', 'imports'], filePath: file });
    const names = ['exports', 'require', 'module', '__filename', '__dirname'];
    compileFunction(code, names, { filename: file })(module.exports, requireFrom, module, file, dirname(file));
    return module.exports;
  };
  return load(entry);
}
