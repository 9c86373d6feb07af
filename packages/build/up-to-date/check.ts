import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { redact, type Diagnostic } from '@nx-bnd/diagnostics';
import { isFile, once, writeAtomically } from '@nx-bnd/files';
import { identityOf, valueOfFact, type Input } from '@nx-bnd/instructions';
import { findJdk } from '@nx-bnd/jdk';
import { wantsFreshTimestamp } from '@nx-bnd/project';
import { hashOf } from '../api-hash';
import type { Batch } from '../batch';
import { fingerprintFile } from '../bundle/fingerprints';
import type { StepResult } from '../steps/step';
import { dependenciesUpTo, inputsUpTo, STEPS } from '../steps/table';
import type { Task } from '../task';
import { takeSnapshot } from './snapshot';

/** How a step last ended well. It only saves time, and holds only in this folder on this machine. */
export interface LastRun {
  readonly result: StepResult;
  readonly diagnostics: readonly Diagnostic[];
  /** What it came across while it ran. */
  readonly read: readonly Input[];
}

interface State extends LastRun {
  readonly key: string;
  readonly readKey: string;
  readonly outputs: string;
}

/** Another installation of nx-bnd may build otherwise. */
const installation = once((): string => takeSnapshot(__filename).signature);

/** Tells from a step's declaration, and from the times and sizes of files alone, whether it need run again. */
export class UpToDateCheck {
  private readonly file: string;
  private key?: string;
  private isReliable = true;
  private readonly read = new Map<string, [Input, string]>();

  constructor(
    private readonly task: Task,
    private readonly batch: Batch,
  ) {
    this.file = join(task.project.recordsFolder, `${task.step}.state`);
  }

  /** The last run, if nothing that it read or wrote has changed since. */
  async lastRun(): Promise<LastRun | undefined> {
    const { project, step } = this.task;
    this.key = await this.currentKey();
    const state = this.key === undefined ? undefined : this.load();
    const isUpToDate =
      state !== undefined &&
      state.key === this.key &&
      state.outputs === hashOf([this.batch.snapshots.lookAtOutputs(project, step)]) &&
      state.readKey === hashOf(state.read.map((input) => this.observe(input)));
    if (!isUpToDate || !this.isReliable) return undefined;
    const isStamped = state.read.some(({ kind }) => kind === 'clock');
    return isStamped && wantsFreshTimestamp(this.batch.context.workspace.options) ? undefined : state;
  }

  /** To be told each input as the step comes to it, before it is read. */
  track(input: Input): void {
    const identity = identityOf(input);
    // A command is never stored, so only one that the step has declared can be checked.
    if (input.kind === 'fact' && input.command !== undefined)
      this.isReliable &&= inputsUpTo(this.task.project, this.task.step).some((it) => identityOf(it) === identity);
    else if (this.key !== undefined && !this.read.has(identity)) this.read.set(identity, [input, this.observe(input)]);
  }

  /** After a run that ended well. */
  save(result: StepResult, diagnostics: readonly Diagnostic[]): void {
    const { project, step } = this.task;
    if (this.key === undefined) return;
    const outputs = hashOf([this.batch.snapshots.lookAtOutputs(project, step)]);
    if (!this.isReliable) return;
    const seen = [...this.read.values()];
    const read = seen.map(([input]) => input);
    const state: State = {
      key: this.key,
      readKey: hashOf(seen.map(([, it]) => it)),
      outputs,
      result,
      diagnostics,
      read,
    };
    const withoutSecrets = (_: string, value: unknown): unknown => (typeof value === 'string' ? redact(value) : value);
    writeAtomically(this.file, JSON.stringify(state, withoutSecrets));
  }

  private async currentKey(): Promise<string | undefined> {
    const { task, batch } = this;
    const { project, step } = task;
    const { root } = batch.context.workspace;
    const { freshTimestamp: _, ...options } = batch.context.workspace.options;
    const { after, sees, answers } = STEPS[step];
    const answered = await answers?.(task, batch);
    if (answered === undefined || project.outputs[step].length === 0) return undefined;
    const fingerprints = dependenciesUpTo(project, step).map((it) => fingerprintFile(it.project, sees));
    if (!fingerprints.every(isFile)) return undefined;
    const jdk = findJdk();
    const outputs = project.outputs[step].map(({ path }) => path);
    return hashOf([
      JSON.stringify([installation(), jdk?.home, jdk?.version, root, options, project.overrides, outputs]),
      ...inputsUpTo(project, step).map((input) => this.observe(input)),
      ...answered.map((it) => (typeof it === 'string' ? it : this.observe(it))),
      ...fingerprints.map((file) => readFileSync(file)),
      ...after.map((earlier) => batch.snapshots.ofOutputs(project, earlier)),
    ]);
  }

  private observe(input: Input): string {
    if (input.kind === 'env') return `${input.name}=${process.env[input.name]}`;
    if (input.kind === 'fact') return valueOfFact(input);
    if (input.kind === 'clock') return '';
    if (input.kind === 'untracked') return String((this.isReliable = false));
    const { context, snapshots } = this.batch;
    const isSupplied = context.supplies(input.path);
    // A JAR that is built again often has the same bytes.
    const maker = isSupplied ? context.index.at(input.path)?.project : undefined;
    const fingerprint = maker?.hasDependents && maker !== this.task.project && fingerprintFile(maker, 'content');
    if (fingerprint && isFile(fingerprint)) return `${input.path}\0${readFileSync(fingerprint, 'utf8')}`;
    const { signature, settledAt } = snapshots.ofInput(input.path, isSupplied ? undefined : this.task.project);
    // What a repository has just given is complete, however young it is.
    // As git does: a file that changed after the instructions were read, or in that very tick, proves nothing.
    if (!isSupplied && settledAt > context.workspace.openedAt) this.isReliable = false;
    return `${input.path}\0${signature}`;
  }

  private load(): State | undefined {
    try {
      return JSON.parse(readFileSync(this.file, 'utf8')) as State;
    } catch {
      return undefined;
    }
  }
}
