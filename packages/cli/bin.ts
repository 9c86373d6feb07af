import Module from 'node:module';
import { join } from 'node:path';
import type * as Main from './main';

// Node 22.8 and later can keep compiled code between runs. That covers only what is loaded after this call.
(Module as { enableCompileCache?: () => unknown }).enableCompileCache?.();

// eslint-disable-next-line @typescript-eslint/no-require-imports -- an import would be loaded before the call above
void (require(join(__dirname, 'main.js')) as typeof Main).main(process.argv.slice(2));
