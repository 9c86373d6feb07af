import { fail } from '@nx-bnd/diagnostics';
import { compareText, encodeText, isFile, lineAt, once, readText, writeAtomically } from '@nx-bnd/files';
import { restsOn, Unpinned } from './basis';
import { isSha256 } from './cache';
import type { LockMode, RepositoryOptions } from './types';

export const LOCK_FILE_NAME = 'nx-bnd.lock';
const LOCK_VERSION = 1;

/** The choice where nothing was found, so that no server is asked again. */
export const NOTHING = 'none';

/** `choices` map a question, such as a range, to its answer. `sha256` maps an artifact to its digest. */
export type Section = 'choices' | 'sha256';
export type Pins = Record<Section, Map<string, string>>;

export const noPins = (): Pins => ({ choices: new Map(), sha256: new Map() });

/** What resolving needs of the lock file. */
export interface Lock {
  readonly mode: LockMode;
  /** The entry, if there is one. */
  peek(section: Section, key: string): string | undefined;
  /** As `peek`, but in frozen mode a missing entry is an error. */
  pinned(section: Section, key: string): string | undefined;
  /** Notes what was used, for `save`. */
  record(section: Section, key: string, value: string): void;
}

/** The pinned answer to `key`, or else that of `decide`. */
export async function choose(lock: Lock, key: string, decide: () => Promise<string>): Promise<string> {
  const pinned = lock.pinned('choices', key);
  const choice =
    pinned ??
    (await decide().catch((thrown) => {
      throw thrown instanceof Unpinned ? new Unpinned(key) : thrown;
    }));
  if (pinned === undefined) restsOn({ kind: 'choice', what: `${key} is ${choice}` });
  lock.record('choices', key, choice);
  return choice;
}

function parseLock(text: string, file: string): Pins {
  const refuse = (cause: string, line?: number): never =>
    fail('lock-invalid', `${file} ${cause}`, { file, line, help: 'run `nx-bnd lock --update` to write it anew' });
  const conflict = /^<{7} /m.exec(text);
  if (conflict) refuse('has a merge conflict', lineAt(text, conflict.index));
  let data: Record<string, unknown>;
  try {
    data = Object(JSON.parse(text)) as Record<string, unknown>;
  } catch {
    return refuse('is not JSON');
  }
  if (typeof data.lockVersion !== 'number') refuse('has no lockVersion');
  if (data.lockVersion !== LOCK_VERSION)
    fail('lock-version', `${file} has version ${data.lockVersion}, and this nx-bnd reads version ${LOCK_VERSION}`, {
      file,
      help: 'upgrade nx-bnd',
    });
  const section = (name: Section, isValid: (value: unknown) => boolean): Map<string, string> => {
    const entries = Object.entries(Object(data[name]) as Record<string, string>);
    for (const [key, value] of entries) if (!isValid(value)) refuse(`has a damaged entry for ${key}`);
    return new Map(entries);
  };
  return { choices: section('choices', (value) => typeof value === 'string'), sha256: section('sha256', isSha256) };
}

function formatLock({ choices, sha256 }: Pins): string {
  const sorted = (entries: Map<string, string>): object =>
    Object.fromEntries([...entries].sort(([left], [right]) => compareText(left, right)));
  return `${JSON.stringify({ lockVersion: LOCK_VERSION, choices: sorted(choices), sha256: sorted(sha256) }, null, 2)}\n`;
}

/** The digests of all the files that a lock file pins. */
export function pinnedDigests(lock: RepositoryOptions['lock']): Set<string> {
  return new Set(lock && isFile(lock.file) ? parseLock(readText(lock.file).text, lock.file).sha256.values() : []);
}

export class LockFile implements Lock {
  readonly mode: LockMode;
  readonly used = noPins();
  private readonly file: string | undefined;
  private readonly saved = once(() => (this.file && isFile(this.file) ? readText(this.file) : undefined));
  private readonly pins = once(() => {
    const text = this.mode === 'update' ? undefined : this.saved()?.text;
    return text === undefined ? noPins() : parseLock(text, this.file ?? '');
  });

  constructor(options: RepositoryOptions['lock']) {
    this.file = options?.file;
    this.mode = options?.mode ?? 'use';
  }

  peek(section: Section, key: string): string | undefined {
    return this.pins()[section].get(key);
  }

  pinned(section: Section, key: string): string | undefined {
    const value = this.peek(section, key);
    if (value !== undefined || this.mode !== 'frozen') return value;
    const lack = this.saved() ? `${this.file} has no entry for ${key}` : `there is no ${this.file} to pin ${key}`;
    return fail('lock-outdated', `the lock file is frozen, but ${lack}`, {
      help: 'run `nx-bnd lock`, and commit the file',
    });
  }

  record(section: Section, key: string, value: string): void {
    this.used[section].set(key, value);
  }

  /** Whether it names a snapshot that has no numbered build, as after `mvn install`. No entry pins the bytes of one. */
  hasSnapshotWithoutDigest(): boolean {
    return [...this.pins().choices].some(([key, value]) => value.endsWith('-SNAPSHOT') && key.endsWith(`:${value}`));
  }

  /** Writes what this and `others` used. The file keeps its encoding and line ends. */
  save(others: readonly LockFile[] = []): { changed: boolean; artifacts: number } {
    const merged = (section: Section): Map<string, string> =>
      new Map([this, ...others].flatMap((lock) => [...lock.used[section]]));
    const pins = { choices: merged('choices'), sha256: merged('sha256') };
    const old = this.saved();
    const text = formatLock(pins).replaceAll('\n', old?.lineEnd ?? '\n');
    const changed = text !== old?.text;
    if (changed && this.file) writeAtomically(this.file, old ? encodeText(text, old) : text);
    return { changed, artifacts: pins.sha256.size };
  }
}
