import { displayPath, fail, nearest } from '@nx-bnd/diagnostics';
import { evaluate, explain, type Definition, type Fate, type Input, type KeyHistory } from '@nx-bnd/instructions';
import { wrongUsage, type Command } from '../command';
import { explainModules } from '../explain-modules';
import { REPOSITORY_OPTIONS } from '../projects';
import { openSubject, withoutSecrets } from '../subject';

const FATES: Readonly<Record<Fate, string>> = {
  wins: 'wins',
  repeated: 'lost to a later line',
  included: 'lost to an included file',
  tilde: 'lost, being included with ~',
  inherited: 'lost, being inherited',
  profile: 'not chosen by the profile',
};

interface ShownDefinition {
  readonly key: string;
  readonly raw: string;
  readonly file?: string;
  readonly line?: number;
}

interface ShownKey {
  readonly key: string;
  readonly value?: string;
  readonly definitions: readonly (ShownDefinition & { readonly fate: Fate })[];
}

function showDefinition({ key, raw, file, line }: Definition, cwd: string): ShownDefinition {
  return { key, raw: withoutSecrets(raw), file: file && withoutSecrets(displayPath(file, cwd)), line };
}

function showKey({ key, value, definitions }: KeyHistory, cwd: string): ShownKey {
  return {
    key,
    value: value && withoutSecrets(value),
    definitions: definitions.map(({ definition, fate }) => ({ ...showDefinition(definition, cwd), fate })),
  };
}

function showInput(input: Input, cwd: string): string {
  if (input.kind === 'untracked') return `${input.what}, which cannot be tracked`;
  if (input.kind === 'clock') return `the clock, for ${input.what}`;
  if (input.kind === 'fact') return `the value of ${input.what}`;
  return input.kind === 'env' ? `the variable ${input.name}` : `the ${input.kind} ${displayPath(input.path, cwd)}`;
}

function definitionLines(label: string, { key, raw, file, line }: ShownDefinition): string[] {
  return [
    `  ${file === undefined ? 'a default' : [file, line].filter(Boolean).join(':')}${label}`,
    `    ${key}: ${raw}`,
  ];
}

function keyLines({ key, value, definitions }: ShownKey): string[] {
  if (definitions.length === 0) return [];
  const head = value === undefined ? `${key} has no value` : `${key} = ${value}`;
  return [head, ...definitions.flatMap((it) => definitionLines(` ${FATES[it.fate]}`, it))];
}

const command: Command = {
  summary: "Show a key's final value, and each definition that won or lost. Without one, who builds each Maven module",
  usage: '[KEY [DIR | FILE]]',
  positionals: [0, 2],
  options: REPOSITORY_OPTIONS,
  async run(invocation) {
    const { cwd, positionals, report } = invocation;
    if (positionals.length === 0) return explainModules(invocation);
    const { instructions, scope } = await openSubject(invocation);
    const keys = evaluate(instructions, {}, report).keys();
    const [written] = positionals;
    const isSet = (name: string): boolean => keys.some((it) => it === name || it.startsWith(`${name}.`));
    const key = !isSet(written) && isSet(`-${written}`) ? `-${written}` : written;
    if (key === '-include')
      wrongUsage('-include has no value once its files are read', 'ask about a key that they set');
    const explanation = explain(key, instructions, { scope }, report);
    if (explanation.definitions.length === 0 && explanation.related.length === 0) {
      const meant = nearest(key, keys);
      const hint = keys.length === 0 ? 'name a project or a .bnd file after the key' : 'check its spelling';
      fail('key-missing', `${key} is not set`, {
        file: instructions.file,
        help: meant ? `did you mean ${meant}?` : hint,
      });
    }
    const own = showKey(explanation, cwd);
    const related = explanation.related.map((it) => showKey(it, cwd));
    const uses = explanation.uses.map((it) => showDefinition(it, cwd));
    const reads = explanation.inputs.map((it) => withoutSecrets(showInput(it, cwd)));
    const section = (title: string, lines: string[]): string[] => (lines.length > 0 ? [title, ...lines] : []);
    const lines = [
      ...[own, ...related].flatMap(keyLines),
      ...section(
        'Its macros use',
        uses.flatMap((it) => definitionLines('', it)),
      ),
      ...section(
        'It reads',
        reads.map((it) => `  ${it}`),
      ),
    ];
    return { fields: { ...own, related, uses, reads }, text: lines.join('\n') };
  },
};

export default command;
