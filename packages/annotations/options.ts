import { error, nearest } from '@nx-bnd/diagnostics';
import type { PlacedClause } from '@nx-bnd/instructions';
import { parseVersion } from '@nx-bnd/osgi';
import type { Context } from './context';

/** An `-…-options` instruction. Both specifications are at 1.x, so a version is its minor number. */
export interface Options<Flag extends string> {
  readonly flags: ReadonlySet<Flag>;
  readonly minimum?: number;
  readonly maximum?: number;
}

export function readOptions<Flag extends string>(
  context: Context,
  instruction: string,
  known: readonly Flag[],
): Options<Flag> {
  const refuse = ({ name, place }: PlacedClause, problem: string, help: string): undefined => {
    const phrase = `Unrecognized ${instruction} value ${name}`;
    context.report(error('annotation-option', `${instruction} ${problem}`, { ...place, help, phrase }));
  };
  const limit = (clause: PlacedClause, bound: string): number | undefined => {
    const written = clause.params.get(bound);
    const version = written === undefined ? undefined : parseVersion(written);
    if (written === undefined || version?.major === 1) return version?.minor;
    return refuse(
      clause,
      `has the ${bound} "${written}", which is no version of the specification`,
      'write it like 1.3.0',
    );
  };
  const flags = new Set<Flag>();
  let minimum: number | undefined;
  let maximum: number | undefined;
  for (const clause of context.settings.merged(instruction)) {
    const name = clause.name.replace(/^!/, '');
    const isOn = name === clause.name;
    const flag = known.find((it) => it === name);
    if (flag !== undefined) flags[isOn ? 'add' : 'delete'](flag);
    else if (name !== 'version') {
      const all = [...known, 'version'];
      const meant = nearest(name, all);
      refuse(clause, `has no option ${name}`, meant ? `did you mean ${meant}?` : `use ${all.join(', ')}`);
    } else if (isOn) [minimum, maximum] = [limit(clause, 'minimum') ?? minimum, limit(clause, 'maximum') ?? maximum];
    else minimum = maximum = undefined;
  }
  return { flags, minimum, maximum };
}
