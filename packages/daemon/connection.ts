import { connect, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { receive, send, type DaemonStatus, type Reply, type Request } from './protocol';
import { daemonEnv, identity, readRegistration, registrationFile } from './registry';

/** A daemon that is suspended or stuck must not hold up the build. */
const GREETING_PATIENCE_MS = 10_000;

export class Connection {
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private nextId = 0;

  constructor(private readonly socket: Socket) {
    receive<Reply>(socket, (reply) => {
      this.waiting.get(reply.id)?.(reply);
      if (!reply.isPartial) this.waiting.delete(reply.id);
    });
    socket.on('close', () => this.waiting.forEach((resolve) => resolve({ isRefused: true })));
  }

  /** A daemon that has gone refuses everything. */
  ask(request: Request, onPart?: (reply: Reply) => void): Promise<Reply> {
    if (this.socket.destroyed) return Promise.resolve({ isRefused: true });
    const id = this.nextId++;
    send(this.socket, { ...request, id });
    return new Promise((resolve) => this.waiting.set(id, (reply) => (reply.isPartial ? onPart : resolve)?.(reply)));
  }

  close(): void {
    this.socket.destroy();
  }
}

/** The daemon that is running, if it has the `wanted` identity. */
export async function greet(wanted?: string): Promise<Connection | undefined> {
  const registration = readRegistration(registrationFile());
  if (registration === undefined) return undefined;
  const connection = new Connection(connect(registration.address));
  const patience = setTimeout(() => connection.close(), GREETING_PATIENCE_MS);
  const { isRefused } = await connection.ask({ kind: 'hello', token: registration.token, identity: wanted });
  clearTimeout(patience);
  if (isRefused) connection.close();
  return isRefused ? undefined : connection;
}

/** Resolves once it listens, or has failed to. */
async function start(wanted: string): Promise<void> {
  const { spawn } = await import('node:child_process');
  const args = [join(__dirname, 'daemon.worker.js'), registrationFile(), wanted];
  const child = spawn(process.execPath, args, {
    cwd: tmpdir(),
    env: daemonEnv(),
    detached: true,
    windowsHide: true,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  return new Promise<unknown>((resolve) => {
    child.on('error', resolve).stdout.on('data', resolve).on('close', resolve);
  }).then(() => {
    child.stdout.destroy();
    child.unref();
  });
}

/** Starts the daemon if none is running for this JDK and this nx-bnd. Undefined if there can be none. */
export async function connectToDaemon(): Promise<Connection | undefined> {
  const wanted = await identity();
  return (await greet(wanted)) ?? start(wanted).then(() => greet(wanted));
}

export async function daemonStatus(): Promise<DaemonStatus | undefined> {
  const connection = await greet();
  const reply = await connection?.ask({ kind: 'status' });
  connection?.close();
  return reply?.status;
}

/** Resolves when it has ended, with whether there was one. */
export async function stopDaemon(): Promise<boolean> {
  const connection = await greet();
  await connection?.ask({ kind: 'stop' });
  return connection !== undefined;
}
