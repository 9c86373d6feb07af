import { fixUp } from '@nx-bnd/bundler';
import { distinct, warning, type Diagnostic } from '@nx-bnd/diagnostics';
import { evaluate, type Macro, type Settings } from '@nx-bnd/instructions';
import { dryScope, leniently, LOOKUPS } from '@nx-bnd/project';

/** These say what a project is and whom it needs, so they are read before any step runs, and by no step again. */
const EARLY_KEY =
  /^(\[.*\])?(src|testsrc|bin|testbin|target-dir|-sub|-nobundles|-nojunit|-dependson|javac\.inputs)(\.|$)/;

const tooEarly: Macro = ({ name, place, report }) => {
  report(
    warning('macro-too-early', `\${${name}} is empty here, since this key is read before anything is built or run`, {
      ...place,
      help: 'write the value, or a macro that needs no repository and no program',
    }),
  );
  return '';
};

const UNANSWERED = [...LOOKUPS.filter((name) => name !== 'projectswhere'), 'system', 'system_allow_fail'];
const MACROS = Object.fromEntries(UNANSWERED.map((name) => [name, tooEarly]));

/** What is amiss with the macros of those keys. A folder that one of them fails to name would drop out in silence. */
export function earlyKeyWarnings(project: Settings): Diagnostic[] {
  // The defaults, which no file holds, need no check.
  const keys = project.keys().filter((key) => EARLY_KEY.test(key) && project.definition(key)?.file !== undefined);
  if (!keys.some((key) => project.definition(key)?.raw.includes('$'))) return [];
  const found: Diagnostic[] = [];
  const dry = evaluate(
    project.instructions,
    { scope: dryScope() },
    (it) => it.severity === 'warning' && found.push(it),
  );
  for (const key of keys) leniently(() => dry.with({ macros: MACROS }).get(key));
  return found.length === 0 ? [] : fixUp(distinct(found), project);
}
