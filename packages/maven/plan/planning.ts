import { resolve } from 'node:path';
import type { Place } from '@nx-bnd/diagnostics';
import type { PomElement } from '@nx-bnd/project';
import type { EffectivePom } from '../model/effective';
import { find, textAt } from '../model/element';
import type { Lookup } from '../model/interpolate';
import { placeOfExecution, type Execution } from './executions';

/** What the parts of a module's plan are worked out from. */
export class Planning {
  /** Why only Maven can build it. */
  readonly reasons: { readonly what: string; readonly place?: Place }[] = [];
  readonly target: string;
  readonly classes: string;
  readonly testClasses: string;

  constructor(
    readonly folder: string,
    readonly model: EffectivePom,
    /** With the properties that plugins set. */
    readonly pom: PomElement,
    readonly lookup: Lookup,
    /** Those of `-D`. */
    readonly userProperties: ReadonlyMap<string, string>,
    /** Those that nx-bnd does itself. */
    readonly executions: readonly Execution[],
  ) {
    [this.target, this.classes, this.testClasses] = ['directory', 'outputDirectory', 'testOutputDirectory'].map((it) =>
      this.path(textAt(pom, `build/${it}`) ?? ''),
    );
  }

  path(written: string): string {
    return resolve(this.folder, written.replaceAll('\\', '/'));
  }

  running(plugin: string, ...goals: string[]): Execution[] {
    return this.executions.filter((it) => it.plugin === plugin && goals.includes(it.goal));
  }

  /** A parameter of a goal, or else the property that stands in for it. */
  parameter(execution: Execution | undefined, name: string, property: string): string | undefined {
    return textAt(execution?.configuration, name) ?? (this.lookup(property) || undefined);
  }

  handOver(execution: Execution, why?: string): void {
    const what = `${execution.plugin}:${execution.goal}${why ? ` (${why})` : ''}`;
    if (!this.reasons.some((it) => it.what === what)) this.reasons.push({ what, place: placeOfExecution(execution) });
  }

  /** Hands the module over if one of these parameters is set, and not to `false`. */
  refuse(execution: Execution, parameters: readonly string[]): void {
    for (const path of parameters) {
      const found = find(execution.configuration, path);
      if (found && (found.children.length > 0 || !['', 'false'].includes(found.text))) this.handOver(execution, path);
    }
  }
}
