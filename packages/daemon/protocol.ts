import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type { Compilation, JavacReply } from '@nx-bnd/jvm';

// One line of JSON is one message. A connection is one build.

/** A command line, with all of its process that it may observe. */
export interface CommandLine {
  readonly args: readonly string[];
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  readonly umask: number;
  /** Whether standard error is one. */
  readonly isTerminal: boolean;
}

/** What a process cannot change once it has started. A worker serves only commands that would start it alike. */
export interface WorkerStart {
  readonly node: string;
  readonly script: string;
  readonly env: NodeJS.ProcessEnv;
  /** Of the files that Node reads as it starts. */
  readonly stamp: string;
}

export type Printed = readonly [stream: 'stdout' | 'stderr', text: string];

export type Request =
  /** It comes first. Without an identity, the client only asks or stops. */
  | { readonly kind: 'hello'; readonly token: string; readonly identity?: string }
  | { readonly kind: 'compile'; readonly jdk: { home: string; version: string }; readonly compilation: Compilation }
  | { readonly kind: 'run'; readonly command: CommandLine; readonly start: WorkerStart; readonly rights: string }
  | { readonly kind: 'release' | 'status' | 'stop' };

export interface DaemonStatus {
  readonly pid: number;
  /** The process ids of its JVMs. */
  readonly jvms: readonly number[];
  /** The process id of the worker that runs commands, if there is one. */
  readonly worker?: number;
  readonly startedAt: string;
  readonly compilations: number;
  readonly commands: number;
}

export interface Reply {
  readonly isRefused?: boolean;
  readonly compiled?: JavacReply;
  readonly status?: DaemonStatus;
  readonly printed?: readonly Printed[];
  readonly exitCode?: number;
  /** The worker must not be given another command. */
  readonly isSpent?: boolean;
  /** Further replies to the same request follow. */
  readonly isPartial?: boolean;
}

export type Numbered<T> = T & { readonly id: number };

export function send(socket: Socket, message: Numbered<Request | Reply>): void {
  if (socket.writable) socket.write(`${JSON.stringify(message)}\n`);
}

export function receive<T>(socket: Socket, handle: (message: Numbered<T>) => void): void {
  // Its `close` event follows, and tells the rest.
  const ignore = (): void => undefined;
  createInterface({ input: socket.on('error', ignore) })
    .on('error', ignore)
    .on('line', (line) => {
      try {
        handle(JSON.parse(line) as Numbered<T>);
      } catch {
        socket.destroy();
      }
    });
}
