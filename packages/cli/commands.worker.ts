// The process in which the daemon runs commands.
import { join } from 'node:path';
import { serveCommands } from '@nx-bnd/daemon';
import type * as Main from './main';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- it finds the commands by its own place
serveCommands((require(join(__dirname, '../main.js')) as typeof Main).main);
