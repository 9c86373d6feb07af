import { join } from 'node:path';
import { loadCompiled, stopInlining } from './compiled';
import type * as Main from './main';

void (loadCompiled(join(__dirname, 'main.js')) as typeof Main).main(process.argv.slice(2), stopInlining);
