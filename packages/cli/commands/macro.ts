import { evaluate } from '@nx-bnd/instructions';
import type { Command } from '../command';
import { REPOSITORY_OPTIONS } from '../projects';
import { openSubject, withoutSecrets } from '../subject';

const macro: Command = {
  summary: "Expand a text with macros, such as '${range;[==,+);1.2}', or one macro without its brackets",
  usage: 'EXPR [DIR | FILE]',
  positionals: [1, 2],
  options: REPOSITORY_OPTIONS,
  async run(invocation) {
    const [written] = invocation.positionals;
    const expression = /\$[{([<«‹]/.test(written) ? written : `\${${written}}`;
    const { instructions, scope } = await openSubject(invocation, expression);
    const value = withoutSecrets(evaluate(instructions, { scope }, invocation.report).expand(expression));
    return { fields: { value }, text: value };
  },
};

export default macro;
