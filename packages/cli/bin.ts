import { join } from 'node:path';
import { loadCompiled } from './compiled';

loadCompiled(join(__dirname, 'main.js'));
