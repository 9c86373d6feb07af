import { evaluate, instructionsOf } from '@nx-bnd/instructions';

/** The time by a pattern of Java's `SimpleDateFormat`. */
export function formatNow(pattern: string, zone: string): string {
  const instructions = instructionsOf({ pattern, zone }, { base: '' });
  return evaluate(instructions, {}, () => undefined).expand('${tstamp;${pattern};${zone}}');
}
