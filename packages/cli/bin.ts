import { join } from 'node:path';
import { loadCompiled } from './compiled';
import type * as Main from './main';
import { optimiseLess } from './tuning';

void (loadCompiled(join(__dirname, 'main.js')) as typeof Main).main(process.argv.slice(2), optimiseLess);
