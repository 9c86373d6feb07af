import type { Jdk } from '@nx-bnd/jdk';
import type { Compilation, Compiler, JavacReply } from '@nx-bnd/jvm';
import { connectToDaemon, type Connection } from './connection';
import { isDaemonWanted } from './registry';

/** Compiles in the daemon where one is wanted and can be had, and else with `fallback`. */
export class WarmCompiler implements Compiler {
  private connection?: Promise<Connection | undefined>;

  constructor(private readonly fallback: Compiler) {}

  async compile(jdk: Jdk, compilation: Compilation): Promise<JavacReply> {
    if (isDaemonWanted()) this.connection ??= connectToDaemon();
    const { home, version } = jdk;
    const reply = await (await this.connection)?.ask({ kind: 'compile', jdk: { home, version }, compilation });
    return reply?.compiled ?? this.fallback.compile(jdk, compilation);
  }

  async close(): Promise<void> {
    const connection = await this.connection;
    await connection?.ask({ kind: 'release' });
    connection?.close();
    await this.fallback.close();
  }
}
