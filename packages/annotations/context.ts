import { dotted, memberLabel, packageOf, type Annotation, type ClassFile, type Member } from '@nx-bnd/classfile';
import { DiagnosticError, error, warning, type Place, type Report } from '@nx-bnd/diagnostics';
import { isSelected, selectors, type Settings } from '@nx-bnd/instructions';
import type { AnnotationInput } from './types';

/** What every stage works with: the input, and the way to report. */
export class Context {
  readonly settings: Settings;
  readonly find: AnnotationInput['findClass'];
  readonly findAnnotationType: AnnotationInput['findAnnotationType'];

  constructor(
    readonly input: AnnotationInput,
    readonly report: Report,
  ) {
    this.settings = input.settings;
    this.find = input.findClass;
    this.findAnnotationType = input.findAnnotationType;
  }

  /** The bundle's classes that use an annotation of a wanted type. `instruction` narrows them, if it is given. */
  classesWith(isWanted: (type: string) => boolean, instruction?: string): Site[] {
    let classes = this.input.annotated.filter(({ traits }) => traits.annotationTypes.some(isWanted));
    if (classes.length > 0 && instruction !== undefined && this.settings.get(instruction) !== undefined) {
      const patterns = selectors(this.settings.clauses(instruction));
      classes = patterns.length === 0 ? [] : classes.filter(({ name }) => isSelected(patterns, dotted(name)));
    }
    return classes.flatMap(({ name }) => this.find(name) ?? []).map((type) => new Site(this, type));
  }

  /** The classes to write descriptions for, each with its annotation of this type. */
  described(type: string, instruction: string): (readonly [Site, Annotation])[] {
    return this.classesWith((it) => it === type, instruction).flatMap((site) => {
      const annotation = site.owner.annotation(type);
      return annotation && !this.input.conditionalPackages.has(packageOf(site.owner.name)) ? [[site, annotation]] : [];
    });
  }
}

/** Something that a diagnostic can point at. */
export abstract class Culprit {
  constructor(readonly context: Context) {}

  abstract get label(): string;
  abstract get place(): Place;

  /** `problem` follows the culprit's name. */
  error(code: string, problem: string, help: string, phrase?: string): undefined {
    this.context.report(error(code, `${this.label} ${problem}`, { ...this.place, help, phrase }));
  }

  warning(code: string, problem: string, help: string, phrase?: string): undefined {
    this.context.report(warning(code, `${this.label} ${problem}`, { ...this.place, help, phrase }));
  }

  /** Runs a parser, and reports its refusal as this culprit's. */
  attempt<T>(parse: () => T, phrase?: string): T | undefined {
    try {
      return parse();
    } catch (thrown) {
      if (!(thrown instanceof DiagnosticError)) throw thrown;
      const { diagnostic } = thrown;
      this.context.report({ ...diagnostic, ...this.place, message: `in ${this.label}, ${diagnostic.message}`, phrase });
      return undefined;
    }
  }
}

/** A class, one of its members, or a parameter of that. */
export class Site extends Culprit {
  constructor(
    context: Context,
    readonly owner: ClassFile,
    readonly member?: Member,
    readonly parameter?: number,
  ) {
    super(context);
  }

  at(member: Member | undefined, parameter?: number): Site {
    return new Site(this.context, this.owner, member, parameter);
  }

  get className(): string {
    return dotted(this.owner.name);
  }

  get label(): string {
    const { className, member, parameter } = this;
    const name = member ? `${className}.${memberLabel(member)}`.replace('.<init>', '') : className;
    return parameter === undefined ? name : `parameter ${parameter + 1} of ${name}`;
  }

  get place(): Place {
    return this.context.input.placeOf(this.owner, this.member);
  }

  /** The annotations on this class, then those on its members and their parameters. */
  allAnnotations(): (readonly [Site, Annotation])[] {
    const { annotations, fields, methods } = this.owner;
    const ofMembers = [...fields, ...methods].flatMap((member) =>
      [...member.annotations, ...member.parameterAnnotations.flat()].map((it) => [this.at(member), it] as const),
    );
    return [...annotations.map((annotation) => [this, annotation] as const), ...ofMembers];
  }

  /** Reports a type that this site needs, if it is not there. */
  require(name: string, purpose: string): ClassFile | undefined {
    return (
      this.context.find(name) ??
      this.error(
        'annotation-type-missing',
        `needs ${dotted(name)} ${purpose}, but that type is not on the class path`,
        'add its JAR to -buildpath or -classpath',
      )
    );
  }
}
