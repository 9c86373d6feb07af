import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type { Compilation, JavacReply } from '@nx-bnd/jvm';

// One line of JSON is one message. A connection is one build.

export type Request =
  /** It comes first. Without an identity, the client only asks or stops. */
  | { readonly kind: 'hello'; readonly token: string; readonly identity?: string }
  | { readonly kind: 'compile'; readonly jdk: { home: string; version: string }; readonly compilation: Compilation }
  | { readonly kind: 'release' | 'status' | 'stop' };

export interface DaemonStatus {
  readonly pid: number;
  /** The process ids of its JVMs. */
  readonly jvms: readonly number[];
  readonly startedAt: string;
  readonly compilations: number;
}

export interface Reply {
  readonly isRefused?: boolean;
  readonly compiled?: JavacReply;
  readonly status?: DaemonStatus;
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
