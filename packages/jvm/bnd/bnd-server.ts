import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fail } from '@nx-bnd/diagnostics';
import type { Scratch } from '@nx-bnd/files';
import type { Jdk } from '@nx-bnd/jdk';
import { lastLines, startJava } from '../java';
import serverSource from './BndServer.java';

/** A list of texts, of which the first says what the others are. `BndServer.java` knows the kinds. */
export type Row = readonly string[];

const MARK = 'nx-bnd:';
const KEPT_OUTPUT = 1 << 16;
const JVM_OPTIONS = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-XX:-UsePerfData'];

const encode = (rows: readonly Row[]): string =>
  rows.map((row) => row.map((text) => Buffer.from(text).toString('base64')).join(',')).join(' ');

const decode = (line: string): Row[] =>
  line.split(' ').map((row) => row.split(',').map((text) => Buffer.from(text, 'base64').toString()));

interface Server {
  readonly child: ChildProcessWithoutNullStreams;
  readonly lines: AsyncIterator<string>;
  readonly ended: Promise<unknown>;
  output: string;
}

/** One JVM that runs bndlib, started by the first request. */
export class BndServer {
  private server?: Server;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly scratch: Scratch) {}

  /** `bndlib` is its class path. */
  ask(jdk: Jdk, bndlib: readonly string[], request: readonly Row[]): Promise<Row[]> {
    const reply = this.turn.then(() => this.exchange((this.server ??= this.start(jdk, bndlib)), request));
    this.turn = reply.catch(() => undefined);
    return reply;
  }

  /** The JVM also ends by itself when this process dies, since its input then closes. */
  async close(): Promise<void> {
    this.server?.child.stdin.end();
    await this.server?.ended;
  }

  private async exchange(server: Server, request: readonly Row[]): Promise<Row[]> {
    server.child.stdin.write(`${encode(request)}\n`);
    for (let line; !(line = await server.lines.next()).done;)
      if (line.value.startsWith(MARK)) return decode(line.value.slice(MARK.length));
    await server.ended;
    // The next request starts another.
    this.server = undefined;
    return fail('bnd-crashed', 'the JVM that runs bnd has stopped', {
      details: lastLines(server.output),
      help: 'a plugin may have called System.exit; if memory is short, set JDK_JAVA_OPTIONS=-Xmx2g or more',
    });
  }

  private start(jdk: Jdk, bndlib: readonly string[]): Server {
    const folder = this.scratch.folder();
    const source = join(folder, 'BndServer.java');
    writeFileSync(source, serverSource);
    mkdirSync(join(folder, 'cnf'));
    writeFileSync(join(folder, 'cnf', 'build.bnd'), '-nobuildincache: true\n-connection-settings: false\n');
    const args = ['-cp', bndlib.join(delimiter), source, folder];
    const child = startJava({ jdk, options: JVM_OPTIONS, args, cwd: folder }) as Server['child'];
    const ended = new Promise((resolve) => child.on('close', resolve).on('error', resolve));
    const server = {
      child,
      ended,
      lines: createInterface({ input: child.stdout })[Symbol.asyncIterator](),
      output: '',
    };
    child.stdin.on('error', () => undefined);
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      server.output = (server.output + text).slice(-KEPT_OUTPUT);
    });
    return server;
  }
}
