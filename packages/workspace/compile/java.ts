import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Before Java 18, and for file names still, the JVM takes its encoding from the locale: `C` spoils any but ASCII. */
export function javaEnv(env: NodeJS.ProcessEnv = process.env): NodeJS.ProcessEnv {
  const locale = env.LC_ALL || env.LC_CTYPE || env.LANG || '';
  const { CLASSPATH: _, ...rest } = env;
  if (process.platform !== 'linux' || /^C\.UTF-?8$/i.test(locale)) return rest;
  // A locale that is named but not installed counts as `C`, so only this one is safe.
  return { ...rest, LC_ALL: 'C.UTF-8' };
}

/** A temporary folder for one run, made on first use. */
export class Scratch {
  private root?: string;

  folder(): string {
    this.root ??= mkdtempSync(join(tmpdir(), 'nx-bnd-'));
    return mkdtempSync(join(this.root, 'work-'));
  }

  remove(): void {
    if (this.root !== undefined) rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
    this.root = undefined;
  }
}

/** The end of a long output, where a crash says why. */
export function lastLines(text: string, count = 20): string[] {
  return text.trimEnd().split(/\r?\n/).filter(Boolean).slice(-count);
}
