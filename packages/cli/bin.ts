import { join } from 'node:path';
import { loadCompiled, sprint } from './compiled';
import type * as Main from './main';

let isShort = false;

const { main } = loadCompiled(join(__dirname, 'main.js')) as typeof Main;
void main(process.argv.slice(2), () => {
  isShort = true;
  sprint();
}).then(() => {
  // Left to itself, Node first finishes its garbage collection and frees the heap piece by piece.
  if (isShort && process.stdout.writableLength + process.stderr.writableLength === 0) process.exit();
});
