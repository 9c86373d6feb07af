import { dirname, isAbsolute } from 'node:path';
import { DiagnosticError, error, fail, nearest, warning, type Place, type Report } from '@nx-bnd/diagnostics';
import { compareText } from '@nx-bnd/files';
import { glob } from './glob';
import { LIMITS } from './limits';
import { isEscape, readCall, startsCall, type WrittenCall } from './macro-syntax';
import { builtInMacro, builtInNames, callBuiltIn } from './macros';
import type { Session } from './macros/built-in';
import { portablePath } from './paths';
import { isDefinition, placeWithin } from './place';
import { systemProperty } from './system-properties';
import type { Definition, Scope, Settings } from './types';

/** What all expansions of one evaluation share, whatever their scope. */
export interface Evaluation extends Session {
  readonly report: Report;
  /** The keys being expanded, outermost first. */
  readonly open: { readonly signature: string; readonly definition: Definition }[];
  depth: number;
  calls: number;
}

/** The text being expanded: where it stands, and the arguments if it is the body of a user's macro. */
interface Frame {
  readonly place: Place | undefined;
  /** The folder that `${.}` stands for. */
  readonly folder?: string;
  readonly parts?: readonly string[];
}

const SPECIAL = /[$\\]|\.\//;
const WILDCARD = /[*?[{(|]/;

function folderOf(place: Place | undefined): string | undefined {
  if (!isDefinition(place) || place.file === undefined || !/\.(?!json$)[^.]*$/.test(place.file)) return undefined;
  return isAbsolute(place.file) ? portablePath(dirname(place.file)) : dirname(place.file);
}

export class Expander {
  constructor(
    private readonly settings: Settings,
    private readonly scope: Scope,
    private readonly evaluation: Evaluation,
  ) {}

  /** The value of a definition. `parts` holds the name and the arguments if it is called with any. */
  value(definition: Definition, parts?: readonly string[]): string {
    if (!SPECIAL.test(definition.raw)) return definition.raw;
    const { open } = this.evaluation;
    const signature = parts?.join(';') ?? definition.key;
    const start = open.findIndex((it) => it.signature === signature);
    if (start >= 0) this.refuseCycle(open.slice(start).map((it) => it.definition));
    open.push({ signature, definition });
    try {
      return this.text(definition.raw, { place: definition, folder: folderOf(definition), parts });
    } finally {
      open.pop();
    }
  }

  expand(text: string, place: Place | undefined): string {
    return this.text(text, { place, folder: folderOf(place) });
  }

  private text(text: string, frame: Frame): string {
    if (!SPECIAL.test(text)) return text;
    const { evaluation } = this;
    if (evaluation.depth === 0) evaluation.calls = 0;
    if (evaluation.depth >= LIMITS.macroDepth) this.refuseSize(`nest deeper than ${LIMITS.macroDepth}`, frame);
    evaluation.depth++;
    try {
      return this.scan(text, frame);
    } finally {
      evaluation.depth--;
    }
  }

  private scan(text: string, frame: Frame): string {
    const special = new RegExp(SPECIAL, 'g');
    let result = '';
    let from = 0;
    for (let found = special.exec(text); found !== null; found = special.exec(text)) {
      const offset = found.index;
      let replacement: string;
      let end = offset + 2;
      if (isEscape(text, offset)) replacement = text[offset + 1];
      else if (text[offset] === '.' && (offset === 0 || /\s/.test(text[offset - 1])))
        replacement = `${portablePath(this.settings.base)}/`;
      else if (startsCall(text, offset)) {
        const call = readCall(text, offset);
        const here = { ...frame, place: narrow(frame.place, text, offset) };
        replacement = call.end === undefined ? this.unclosed(call, here) : this.call(call, here);
        end = call.end ?? text.length;
      } else continue;
      result += text.slice(from, offset) + replacement;
      if (result.length > LIMITS.valueLength) this.refuseSize(`make more than ${LIMITS.valueLength} characters`, frame);
      special.lastIndex = from = end;
    }
    return result + text.slice(from);
  }

  private call(call: WrittenCall, frame: Frame): string {
    if (++this.evaluation.calls > LIMITS.macroCalls)
      this.refuseSize(`are called over ${LIMITS.macroCalls} times`, frame);
    const name = this.text(call.parts[0], frame);
    const args =
      name === 'if'
        ? this.branches(call.parts.slice(1), frame)
        : call.parts.slice(1).map((part) => this.text(part, frame));
    return this.lookUp(name, args, frame) ?? this.untranslated(call, name, args, frame);
  }

  /** Both branches of `${if}` are expanded, but a recursive macro may refer to itself in the one that is not taken. */
  private branches(parts: readonly string[], frame: Frame): string[] {
    const cycles = new Map<number, DiagnosticError>();
    const args = parts.map((part, index) => {
      try {
        return this.text(part, frame);
      } catch (thrown) {
        if (index === 0 || !(thrown instanceof DiagnosticError) || thrown.diagnostic.code !== 'macro-cycle')
          throw thrown;
        cycles.set(index, thrown);
        return '';
      }
    });
    const taken = cycles.size > 0 ? cycles.get(Number(this.lookUp('if', [args[0], '1', '2'], frame))) : undefined;
    if (taken) throw taken;
    return args;
  }

  private lookUp(name: string, args: readonly string[], frame: Frame): string | undefined {
    const { settings, scope, evaluation } = this;
    if (args.length === 0) {
      if (frame.parts && /^(1[0-5]|[\d#])$/.test(name))
        return this.text(name === '#' ? frame.parts.slice(1).join(',') : (frame.parts[Number(name)] ?? 'null'), {
          place: frame.place,
        });
      if (name === '.') return frame.folder ?? portablePath(settings.base);
    }
    const variable = scope.variables && Object.hasOwn(scope.variables, name) ? scope.variables[name] : undefined;
    if (variable !== undefined) return variable;
    const definition = settings.definition(name);
    if (definition) return this.value(definition, args.length > 0 ? [name, ...args] : undefined);
    if (args.length === 0 && WILDCARD.test(name)) return this.placed(frame, () => this.wildcard(name));

    const macroName = name.replaceAll('-', '_');
    const call = {
      name,
      args,
      place: frame.place && { file: frame.place.file, line: frame.place.line },
      settings,
      report: evaluation.report,
    };
    const supplied = scope.macros && Object.hasOwn(scope.macros, macroName) ? scope.macros[macroName] : undefined;
    const builtIn = builtInMacro(macroName);
    const result = this.placed(frame, () => {
      if (supplied) return supplied(call);
      return builtIn
        ? callBuiltIn(builtIn, {
            ...call,
            session: evaluation,
            invoke: (macro, given) => this.call(literalCall(macro, given), frame),
          })
        : undefined;
    });
    if (result !== undefined) return this.text(result, { place: frame.place, folder: frame.folder });
    return args.length === 0 ? systemProperty(name, evaluation) : undefined;
  }

  private wildcard(pattern: string): string {
    const { settings } = this;
    const keys = settings.keys().filter(glob(pattern)).sort(compareText);
    return keys.map((key) => settings.get(key)).join(',');
  }

  private untranslated({ open, close }: WrittenCall, name: string, args: readonly string[], frame: Frame): string {
    const body = [name, ...args].join(';');
    // `${@}` and its kin are set late, for each clause, so they pass through earlier expansions.
    if (!name.startsWith('@') && !/^(range|version|versionmask)$/.test(name)) {
      const known = [...this.settings.keys(), ...Object.keys(this.scope.macros ?? {}), ...builtInNames()];
      const meant = nearest(
        name,
        known.filter((it) => it !== name),
      );
      this.evaluation.report(
        warning('macro-unknown', `\${${name}} has no value, and stays as it is`, {
          ...this.whereUsed(frame),
          help: meant ? `did you mean \${${meant}}?` : `define it, or write \${def;${name}} if it may be missing`,
          phrase: `No translation found for macro: ${body}`,
        }),
      );
    }
    return `$${open}${body}${close}`;
  }

  private unclosed({ open, close, parts }: WrittenCall, frame: Frame): string {
    this.evaluation.report(
      warning('macro-unclosed', `a $${open} is never closed, and is dropped`, {
        ...this.whereUsed(frame),
        help: `add the closing ${close}, or write \\\\$ for a dollar sign`,
      }),
    );
    return parts[parts.length - 1];
  }

  private placed<T>(frame: Frame, work: () => T): T {
    try {
      return work();
    } catch (thrown) {
      if (!(thrown instanceof DiagnosticError) || thrown.diagnostic.file !== undefined) throw thrown;
      throw new DiagnosticError({ ...thrown.diagnostic, ...this.whereUsed(frame) });
    }
  }

  /** The place of the text, and the keys through which it was reached. */
  private whereUsed({ place }: Frame): Place & { details?: string[] } {
    const keys = this.evaluation.open.map(({ definition }) => definition.key);
    const where = { file: place?.file, line: place?.line };
    return keys.length > 1 ? { ...where, details: [`reached through ${keys.slice(0, 10).join(' → ')}`] } : where;
  }

  private refuseCycle(ring: readonly Definition[]): never {
    const { file, line } = ring[ring.length - 1];
    const keys = [...ring, ring[0]].map(({ key }) => key);
    throw new DiagnosticError(
      error('macro-cycle', `${keys[0]} refers to itself: ${keys.join(' → ')}`, {
        file,
        line,
        help: `to add to an inherited instruction, give this one a suffix, as in ${keys[0]}.more`,
      }),
    );
  }

  private refuseSize(excess: string, { place }: Frame): never {
    const { file, line } = this.evaluation.open[0]?.definition ?? place ?? {};
    return fail('macro-limit', `the macros of this value ${excess}`, {
      file,
      line,
      help: 'look for a macro that calls itself or doubles its text',
    });
  }
}

function narrow(place: Place | undefined, text: string, offset: number): Place | undefined {
  return isDefinition(place) && place.raw === text ? placeWithin(place, offset) : place;
}

function literalCall(name: string, args: readonly string[]): WrittenCall {
  return { open: '{', close: '}', parts: [name, ...args], end: 0 };
}
