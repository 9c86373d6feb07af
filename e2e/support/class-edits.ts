import type { Edit } from './edits';

/** Class name → its source after the package line, or null if it does not exist. */
type Classes = Record<string, string | null>;

/** Packages that end in `.use` belong to the project `users`, and the others to `parts`, on which that one builds. */
function fileOf(name: string) {
  return `libs/${name.includes('.use.') ? 'users' : 'parts'}/src/main/java/${name.replaceAll('.', '/')}.java`;
}

/** The classes of `fixed` are never saved again, so only a sound choice of sources keeps them right. */
const classEdit = (fixed: Classes, varying: (value: number) => Classes): Edit => ({
  shownBy: 'users',
  apply({ workspace, round, value }) {
    if (round === 0)
      workspace.write({
        'libs/parts/bnd.bnd': '-exportcontents: *;version=1',
        'libs/users/bnd.bnd': '-buildpath: parts',
      });
    for (const [name, text] of Object.entries({ ...(round === 0 && fixed), ...varying(value) })) {
      if (text !== null) workspace.write({ [fileOf(name)]: `package ${name.replace(/\.\w+$/, '')}; ${text}` });
      else if (workspace.exists(fileOf(name))) workspace.remove(fileOf(name));
    }
  },
});

const TYPES = ['Object', 'CharSequence', 'String'];

/** Those that trouble a build which compiles only some of a project's sources. */
export const CLASS_EDITS: Record<string, Edit> = {
  'a constant that is copied twice': classEdit(
    {
      'copied.Second': 'public class Second { public static final int N = First.N + 1; }',
      'copied.use.Third': 'class Third { int f(int n) { switch (n) { case copied.Second.N: return 1; } return 0; } }',
    },
    (value) => ({ 'copied.First': `class First { static final int N = ${value}; }` }),
  ),
  'an inherited member': classEdit(
    {
      'inherited.Middle': 'public class Middle extends Top {}',
      'inherited.use.Bottom': 'class Bottom extends inherited.Middle { Object f() { return get(); } }',
    },
    (value) => ({ 'inherited.Top': `public class Top { public ${TYPES[value]} get() { return null; } }` }),
  ),
  'a new overload': classEdit(
    {
      'overload.Maker': 'public class Maker { public static Target make() { return null; } }',
      'overload.use.Caller': 'class Caller { { overload.Maker.make().take(""); } }',
    },
    (value) => ({
      'overload.Target': `public class Target { ${TYPES.slice(0, value + 1)
        .map((type) => `public void take(${type} it) {}`)
        .join(' ')} }`,
    }),
  ),
  'the members of a sealed type': classEdit(
    { 'closed.use.Reader': 'class Reader { Object first = closed.Shape.first(); }' },
    (value) => ({
      'closed.Shape': `public sealed interface Shape permits Kind${value} { static Kind${value} first() { return null; } }`,
      ...Object.fromEntries(
        [0, 1, 2].map((it) => [
          `closed.Kind${it}`,
          it === value ? `public final class Kind${it} implements Shape {}` : null,
        ]),
      ),
    }),
  ),
  'a class that shadows an import': classEdit(
    { 'shadow.use.Both': 'import java.util.*; class Both { Date date; Random random; }' },
    (value) => ({
      'shadow.use.Date': value === 1 ? 'class Date {}' : null,
      'shadow.use.Random': value === 2 ? 'class Random {}' : null,
    }),
  ),
  'a type that is deleted here and appears there': classEdit(
    {
      ...Object.fromEntries([0, 1, 2].map((it) => [`place${it}.Stays`, 'class Stays {}'])),
      'moved.use.Seeker': 'import place0.*; import place1.*; import place2.*; class Seeker { Mover mover; }',
    },
    (value) =>
      Object.fromEntries([0, 1, 2].map((it) => [`place${it}.Mover`, it === value ? 'public class Mover {}' : null])),
  ),
};
