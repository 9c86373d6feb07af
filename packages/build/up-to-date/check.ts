import { join } from 'node:path';
import { redact, type Diagnostic } from '@nx-bnd/diagnostics';
import { once, writeAtomically } from '@nx-bnd/files';
import { identityOf, valueOfFact, type Input } from '@nx-bnd/instructions';
import { isRecorded, type Output } from '@nx-bnd/outputs';
import { wantsFreshTimestamp } from '@nx-bnd/project';
import { hashOf } from '../api-hash';
import type { Batch } from '../batch';
import { upstreamOf } from '../bundle/fingerprints';
import { readRemembered } from '../saved';
import { otherJdksOf } from '../project-jdk';
import type { StepResult } from '../steps/step';
import { dependenciesUpTo, inputsUpTo, STEPS } from '../steps/table';
import type { Task } from '../task';
import { renewGlance } from './glances';
import { areAsMarked, markOutputs, type OutputMark } from './output-mark';
import { takeSnapshot } from './snapshot';
import type { Sight } from './snapshots';

/** How a step last ended well. It only saves time, and holds only in this folder on this machine. */
export interface LastRun {
  readonly result: StepResult;
  readonly diagnostics: readonly Diagnostic[];
  /** What it came across while it ran. */
  readonly read: readonly Input[];
  /** If it is up to date: nothing that it reads has changed since this time. */
  readonly unchangedSince?: number;
}

interface State extends LastRun {
  readonly key: string;
  readonly readKey: string;
  readonly outputs: OutputMark;
  /** The outputs of the project's earlier steps. */
  readonly earlier: OutputMark;
}

/** Another installation of nx-bnd may build otherwise. */
const installation = once((): string => takeSnapshot(__filename).signature);

/** Tells from a step's declaration, and as a rule from the times and sizes of files alone, whether it need run again. */
export class UpToDateCheck {
  /** Whether the outputs are as the last run left them. */
  isUntouched = false;
  private readonly file: string;
  private key?: string;
  private stateSeen = '';
  private earlier?: OutputMark;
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
    const { task, batch } = this;
    const seen = takeSnapshot(this.file);
    this.stateSeen = seen.signature;
    const state = readRemembered<State>(this.file, seen);
    this.key = await this.currentKey(state?.result);
    if (state === undefined || this.key === undefined) return undefined;
    const { project, step } = task;
    const [outputs, earlier] = [batch.snapshots.lookAtOutputs(project, step), this.sightOfEarlier()];
    this.isUntouched = state.outputs.signature === outputs.signature;
    if (state.key !== this.key) return undefined;
    if (state.readKey !== hashOf(state.read.map((input) => this.observe(input))) || !this.isReliable) return undefined;
    const isStamped = state.read.some(({ kind }) => kind === 'clock');
    if (isStamped && wantsFreshTimestamp(batch.context.workspace.options)) return undefined;
    const { glances: saved = [] } = state.result;
    const glances = saved.flatMap((glance) => renewGlance(glance, batch) ?? []);
    if (glances.length < saved.length) return undefined;
    if (!areAsMarked(project, project.outputs[step], outputs, state.outputs)) return undefined;
    if (!areAsMarked(project, this.earlierOutputs(), earlier, state.earlier)) return undefined;
    const wereRestored = !this.isUntouched || earlier.signature !== state.earlier.signature;
    const isRefreshed = STEPS[step].refresh?.(project, batch);
    if (wereRestored || isRefreshed || glances.some((glance, position) => glance !== saved[position]))
      this.write({
        ...state,
        outputs: isRefreshed ? this.markOwnOutputs() : { ...state.outputs, ...outputs },
        earlier: { ...state.earlier, ...earlier },
        result: { ...state.result, glances },
      });
    return { ...state, unchangedSince: seen.settledAt };
  }

  /** Whether another process has run the step since `lastRun`. */
  isOutdated(): boolean {
    return this.stateSeen !== takeSnapshot(this.file).signature;
  }

  /** Just before the step runs. */
  begin(): void {
    this.earlier = markOutputs(this.task.project, this.earlierOutputs(), this.sightOfEarlier());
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
    if (this.key === undefined) return;
    const seen = [...this.read.values()];
    const read = seen.map(([input]) => input);
    // Even a run that proves nothing about its inputs tells how it left its outputs.
    const key = this.isReliable ? this.key : '';
    this.write({
      key,
      readKey: hashOf(seen.map(([, it]) => it)),
      outputs: this.markOwnOutputs(),
      earlier: this.earlier!,
      result,
      diagnostics,
      read,
    });
  }

  private markOwnOutputs(): OutputMark {
    const { project, step } = this.task;
    return markOutputs(project, project.outputs[step], this.batch.snapshots.lookAtOutputs(project, step));
  }

  private earlierOutputs(): Output[] {
    return STEPS[this.task.step].after.flatMap((step) => this.task.project.outputs[step].filter(isRecorded));
  }

  private sightOfEarlier(): Sight {
    return this.batch.snapshots.ofOutputs(this.task.project, this.earlierOutputs());
  }

  private write(state: State): void {
    const withoutSecrets = (_: string, value: unknown): unknown => (typeof value === 'string' ? redact(value) : value);
    writeAtomically(this.file, JSON.stringify(state, withoutSecrets));
  }

  private async currentKey(last: StepResult | undefined): Promise<string | undefined> {
    const { task, batch } = this;
    const { project, step } = task;
    const { root } = batch.context.workspace;
    const { freshTimestamp: _, ...options } = batch.context.workspace.options;
    const { sees, answers } = STEPS[step];
    const answered = await answers?.(task, batch, last);
    if (answered === undefined || project.outputs[step].length === 0) return undefined;
    const direct = dependenciesUpTo(project, step);
    const others = sees === 'content' ? upstreamOf(direct) : direct.map((it) => it.project);
    const fingerprints = others.flatMap((other) => batch.fingerprintText(other, sees) ?? []);
    if (fingerprints.length < others.length) return undefined;
    const jdk = batch.defaultJdk();
    const jdks = [jdk, ...otherJdksOf(project, jdk)].map((it) => [it?.home, it?.version]);
    const outputs = project.outputs[step].map(({ path }) => path);
    return hashOf([
      JSON.stringify([installation(), jdks, root, options, project.overrides, outputs]),
      ...inputsUpTo(project, step).map((input) => this.observe(input)),
      ...answered.map((it) => (typeof it === 'string' ? it : this.observe(it))),
      ...fingerprints,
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
    const fingerprint = maker && maker !== this.task.project && this.batch.fingerprintText(maker, 'content');
    if (fingerprint) return `${input.path}\0${fingerprint}`;
    const { signature, settledAt } = snapshots.ofInput(input.path, isSupplied ? undefined : this.task.project);
    // What a repository has just given is complete, however young it is.
    // As git does: a file that changed after the instructions were read, or in that very tick, proves nothing.
    if (!isSupplied && settledAt > context.workspace.openedAt) this.isReliable = false;
    return `${input.path}\0${signature}`;
  }
}
