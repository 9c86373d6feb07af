import { dirname, isAbsolute } from 'node:path';
import { DiagnosticError, fail, warning, type Particulars, type Place, type Report } from '@nx-bnd/diagnostics';
import { compareText } from '@nx-bnd/files';
import { checkLength, joinWithinLimit, LIMITS, refuseExpansion } from './limits';
import { isEscape, readCall, startsCall, type WrittenCall } from './macro-syntax';
import { builtInMacros } from './macros';
import type { Session } from './macros/built-in';
import { isMet } from './macros/condition';
import { portablePath } from './paths';
import { isDefinition, placeWithin } from './place';
import { selector } from './selector';
import { systemProperty } from './system-properties';
import type { Definition, Scope, Settings } from './types';
import { explainUnknown } from './unknown-macro';

/** What all expansions of one evaluation share, whatever their scope. */
export interface Evaluation extends Session {
  readonly report: Report;
  readonly onUse?: (definition: Definition) => void;
  /** The keys being expanded, outermost first. */
  readonly open: { readonly arguments: string | undefined; readonly definition: Definition }[];
  /** Gathers the definitions that are read, while someone wants to know. */
  used?: Definition[];
  /** What the outermost value has spent so far. */
  readonly spent: { depth: number; calls: number; characters: number };
  /** Set in a resource, where most of what looks like a macro is meant for another tool. */
  resource?: string;
}

/** Where the text being expanded stands. */
interface Frame {
  readonly place: Place | undefined;
  /** What `${.}` stands for. */
  readonly here?: string;
}

const SPECIAL = /[$\\]|\.\//;
const WILDCARD = /[*?[{(|]/;
const NUMBERED_ARGUMENTS = 16;
/** Holds the whole call of a user's macro. No macro can name it. */
const CALL = ';';

function frameAt(place: Place | undefined): Frame {
  if (!isDefinition(place) || place.file === undefined) return { place };
  return { place, here: isAbsolute(place.file) ? portablePath(dirname(place.file)) : dirname(place.file) };
}

const codeOf = (thrown: unknown): string | undefined =>
  thrown instanceof DiagnosticError ? thrown.diagnostic.code : undefined;

export class Expander {
  constructor(
    private readonly settings: Settings,
    private readonly scope: Scope,
    private readonly evaluation: Evaluation,
    private readonly above: (definition: Definition | undefined) => Settings | undefined,
  ) {}

  value(definition: Definition): string {
    const { open, onUse, used } = this.evaluation;
    onUse?.(definition);
    used?.push(definition);
    if (!SPECIAL.test(definition.raw)) return definition.raw;
    const args = this.scope.variables?.[CALL];
    const start = open.findIndex((it) => it.definition === definition && it.arguments === args);
    if (start >= 0) refuseCycle(open.slice(start).map((it) => it.definition));
    open.push({ arguments: args, definition });
    try {
      return this.text(definition.raw, frameAt(definition));
    } finally {
      open.pop();
    }
  }

  expand(text: string, place: Place | undefined): string {
    return this.text(text, frameAt(place));
  }

  expandFile(text: string, file: string): string {
    const { evaluation } = this;
    const [outer, here] = [evaluation.resource, portablePath(file)];
    evaluation.resource = file;
    try {
      const lines = text.split(/(?<=\n|\r(?!\n))/);
      return lines.map((line, index) => this.text(line, { place: { file, line: index + 1 }, here })).join('');
    } finally {
      evaluation.resource = outer;
    }
  }

  private text(text: string, frame: Frame): string {
    if (!SPECIAL.test(text)) return text;
    const { spent } = this.evaluation;
    if (spent.depth === 0) spent.calls = spent.characters = 0;
    spent.depth++;
    try {
      if (spent.depth > LIMITS.macroDepth) refuseExpansion(`nest deeper than ${LIMITS.macroDepth}`);
      this.spend(text.length);
      return this.scan(text, frame);
    } catch (thrown) {
      throw this.placed(thrown, frame);
    } finally {
      spent.depth--;
    }
  }

  private spend(characters: number): void {
    const { spent } = this.evaluation;
    if (++spent.calls > LIMITS.macroCalls) refuseExpansion(`take more than ${LIMITS.macroCalls} steps`);
    if ((spent.characters += characters) > LIMITS.macroWork)
      refuseExpansion(`handle more than ${LIMITS.macroWork} characters`);
  }

  private scan(text: string, frame: Frame): string {
    const special = /[$\\]|(?<=^|\s)\.\//g;
    const { place } = frame;
    let result = '';
    let from = 0;
    for (let found = special.exec(text); found !== null; found = special.exec(text)) {
      const offset = found.index;
      let replacement: string;
      let end = offset + 2;
      if (isEscape(text, offset)) replacement = text[offset + 1];
      else if (text[offset] === '.' && this.evaluation.resource === undefined)
        replacement = `${portablePath(this.settings.base)}/`;
      else if (startsCall(text, offset)) {
        const call = readCall(text, offset);
        end = call.end ?? text.length;
        const inner =
          isDefinition(place) && place.raw === text ? { ...frame, place: placeWithin(place, offset) } : frame;
        replacement = this.replacement(call, inner) ?? text.slice(offset, end);
        this.spend(replacement.length);
      } else continue;
      result += text.slice(from, offset) + replacement;
      checkLength(result.length);
      special.lastIndex = from = end;
    }
    return result + text.slice(from);
  }

  /** Undefined to leave the call as it was written. */
  private replacement(call: WrittenCall, frame: Frame): string | undefined {
    const isResource = this.evaluation.resource !== undefined;
    if (call.end === undefined) return isResource ? undefined : this.unclosed(call, frame);
    try {
      const [name, ...args] = this.expandParts(call.parts, frame);
      return this.lookUp(name, args, frame);
    } catch (thrown) {
      if (isResource && /^(macro-argument|regex-syntax)$/.test(codeOf(thrown) ?? '')) return undefined;
      throw this.placed(thrown, frame);
    }
  }

  /** Both branches of `${if}` are expanded, but a recursive macro may call itself in the one that is not taken. */
  private expandParts(parts: readonly string[], frame: Frame): string[] {
    if (parts[0] !== 'if') return parts.map((part) => this.text(part, frame));
    const expanded: string[] = [];
    for (const part of parts) {
      try {
        expanded.push(this.text(part, frame));
      } catch (thrown) {
        if (expanded.length < 2 || codeOf(thrown) !== 'macro-cycle') throw thrown;
        if (isMet(expanded[1], (key) => this.property(key)) === (expanded.length === 2)) throw thrown;
        expanded.push('');
      }
    }
    return expanded;
  }

  private lookUp(name: string, args: readonly string[], frame: Frame): string | undefined {
    const { settings } = this;
    if (name === '.') return frame.here ?? portablePath(settings.base);
    // `${^key}` is the value that the file in which it stands would have inherited.
    const inherited = name.startsWith('^') ? this.above(this.evaluation.open.at(-1)?.definition) : undefined;
    if (inherited?.definition(name.slice(1)))
      return (args.length > 0 ? this.withArguments(name, args, frame, inherited) : inherited).get(name.slice(1));
    const callee = args.length > 0 && settings.definition(name) ? this.withArguments(name, args, frame) : settings;
    return (args.length > 0 ? callee.get(name) : this.property(name)) ?? this.callMacro(name, args, frame);
  }

  private callMacro(name: string, args: readonly string[], frame: Frame): string | undefined {
    const { settings, scope, evaluation } = this;
    const macroName = name.replaceAll('-', '_');
    const supplied = scope.macros && Object.hasOwn(scope.macros, macroName) ? scope.macros[macroName] : undefined;
    const builtIn = builtInMacros().get(macroName);
    if (supplied === undefined && builtIn === undefined) {
      // `${@}` and its kin are set late, for each clause, so they pass through earlier expansions.
      if (name.startsWith('@') || evaluation.resource !== undefined) return undefined;
      const known = [...settings.keys(), ...Object.keys(scope.macros ?? {})];
      evaluation.report(explainUnknown(name, args, known, this.whereUsed(frame)));
      return undefined;
    }
    const place = frame.place && { file: frame.place.file, line: frame.place.line };
    const call = { name, args, place, settings, report: evaluation.report };
    const result = supplied
      ? supplied(call)
      : builtIn!({ ...call, session: evaluation, property: (key) => this.property(key) });
    return result === undefined ? undefined : this.text(result, { ...frame, place });
  }

  /** As in bnd, the keys that a macro uses see its arguments too, and a missing one is `null`. */
  private withArguments(name: string, written: readonly string[], frame: Frame, settings = this.settings): Settings {
    const args = written.map((argument) => this.text(argument, frame));
    const variables: Record<string, string> = { '0': name, '#': args.join(','), [CALL]: args.join(';') };
    for (let index = 1; index < NUMBERED_ARGUMENTS; index++) variables[index] = args[index - 1] ?? 'null';
    return settings.with({ variables });
  }

  private property(name: string): string | undefined {
    const { settings } = this;
    const value = settings.get(name);
    if (value !== undefined || !WILDCARD.test(name)) return value ?? systemProperty(name, this.evaluation);
    const keys = settings.keys().filter(selector(name).matches);
    return joinWithinLimit(keys.sort(compareText), ',', (key) => settings.get(key)!);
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

  private placed(thrown: unknown, frame: Frame): unknown {
    if (!(thrown instanceof DiagnosticError) || thrown.diagnostic.file !== undefined) return thrown;
    return new DiagnosticError({
      ...this.whereUsed(frame),
      ...thrown.diagnostic,
      file: frame.place?.file,
      line: frame.place?.line,
    });
  }

  /** The place of the text, and the keys through which it was reached. */
  private whereUsed({ place }: Frame): Particulars {
    const keys = this.evaluation.open.slice(0, 10).map(({ definition }) => definition.key);
    const where = { file: place?.file, line: place?.line };
    return keys.length > 1 ? { ...where, details: [`reached through ${keys.join(' → ')}`] } : where;
  }
}

function refuseCycle(ring: readonly Definition[]): never {
  const { file, line } = ring[ring.length - 1];
  const keys = [...ring, ring[0]].map(({ key }) => key);
  return fail('macro-cycle', `${keys[0]} refers to itself: ${keys.join(' → ')}`, {
    file,
    line,
    help: keys[0].startsWith('-')
      ? `to add to an inherited instruction, write ${keys[0]}.more`
      : `give one of these values another key, or write \${^${keys[0]}} for the inherited value`,
  });
}
