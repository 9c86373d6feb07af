import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pomXml, versionsXml } from '../../packages/repository/test-support';
import { javac, writeFiles, zipOf, type Files } from '../../test-support';
import type { NxWorkspace } from './workspace';

export interface Occasion {
  workspace: NxWorkspace;
  /** 0, 1 or 2. Values are few, so that earlier states come back and are restored from the cache over later outputs. */
  value: number;
  /** 0 when the workspace is set up, and higher each time. */
  round: number;
  /** One of the shop's projects. */
  project: string;
  /** Builds one project in the middle of an edit. It may fail. */
  tryBuild(project: string): Promise<unknown>;
}

export interface Edit {
  /**
   * The project under `libs/` whose JAR shows the edit, and which no other edit makes build again. Such an edit also
   * sets its projects up, with the value 0.
   */
  shownBy?: string;
  /** It is set up before `nx-bnd lock` runs. The lock file knows nothing of the others. */
  locked?: boolean;
  apply(occasion: Occasion): unknown;
}

/** The folder of the workspace's Maven repository, from the home folder. */
export const REPOSITORY = 'published';
const SHOP_TAX = 'libs/util/src/main/java/util/Tax.java';

let compiled: string | undefined;
function classBytes(path: string) {
  const tools = ['ReadValue.java', 'SaveMeanwhile.java'].map((name) => [name, readFileSync(join(__dirname, name))]);
  compiled ??= javac({
    ...Object.fromEntries(tools),
    'Value.java': 'package lib; public class Value { public static final String TEXT = "VALUE_0"; }',
  });
  return readFileSync(join(compiled, path));
}

/** A JAR with the constant `lib.Value.TEXT`, which javac copies into the classes that use it. */
function libraryJar(value: number) {
  const text = classBytes('lib/Value.class').toString('latin1').replace('VALUE_0', `VALUE_${value}`);
  return zipOf({ 'lib/Value.class': Buffer.from(text, 'latin1') });
}

function toolJar(service: string, name: string, ...nested: string[]) {
  const classes = [name, ...nested].map((it) => [`${it}.class`, classBytes(`${it}.class`)]);
  return zipOf({ [`META-INF/services/${service}`]: name, ...Object.fromEntries(classes) });
}

const mainFile = (project: string) => `libs/${project}/src/main/java/${project}/Main.java`;
const mainText = (project: string, body: string) => `package ${project}; public class Main { ${body} }`;

/** Writes the files under `libs/NAME` once, so that later only the edit itself touches the project. */
function setUp({ workspace, round }: Occasion, name: string, bnd: string, body: string, files: Files = {}) {
  if (round > 0) return;
  workspace.write({ [`libs/${name}/bnd.bnd`]: bnd, [mainFile(name)]: mainText(name, body) });
  writeFiles(workspace.path(`libs/${name}`), files);
}

const USES_LIBRARY = 'String text = lib.Value.TEXT;';

/** Puts `g:ID:VERSION` into a Maven repository in the home folder. */
function publish({ workspace }: Occasion, repository: string, name: string, jar: Buffer, dependencies: string[] = []) {
  const [root, [id, version]] = [join(workspace.home, repository), name.split(':')];
  const stem = `g/${id}/${version}/${id}-${version}`;
  writeFiles(root, { [`${stem}.jar`]: jar, [`${stem}.pom`]: pomXml(name, dependencies) });
  writeFiles(root, versionsXml(id, ...readdirSync(join(root, 'g', id)).filter((it) => !it.endsWith('.xml'))));
}

const rewrite = (file: string, from: RegExp, to: (value: number) => string): Edit => ({
  apply: ({ workspace, value }) => workspace.write({ [file]: workspace.read(file).replace(from, to(value)) }),
});

/** Deletes the file for a value of 0. */
const fileEdit = (path: (project: string) => string, text: (project: string, value: number) => string): Edit => ({
  apply({ workspace, project, value }) {
    if (value > 0 || !workspace.exists(path(project))) workspace.write({ [path(project)]: text(project, value) });
    else workspace.remove(path(project));
  },
});

/** Once `Sub` has a private member of that name, `use` no longer means the one of `Base`, but the outer class's. */
const hiding = (name: string, member: (text: string) => string, use: string): Edit => ({
  shownBy: name,
  apply(occasion) {
    const base = `${name}base`;
    const inner = `class Inner extends ${base}.Sub { String text = ${use}; }`;
    setUp(occasion, base, `Export-Package: ${base};version=1`, `public ${member('inherited')}`);
    setUp(occasion, name, `-buildpath: ${base}`, `${member('outer')} ${inner}`);
    const hider = occasion.value > 0 ? `private ${member(`hidden ${occasion.value}`)}` : '';
    occasion.workspace.write({
      [`libs/${base}/src/main/java/${base}/Sub.java`]: `package ${base}; public class Sub extends Main { ${hider} }`,
    });
  },
});

const readByProcessor = (name: string, options: string, file: string): Edit => ({
  shownBy: name,
  async apply(occasion) {
    setUp(occasion, name, `-buildpath: lib/processor.jar\njavac.options: ${options}`, '', {
      'lib/processor.jar': await toolJar('javax.annotation.processing.Processor', 'ReadValue'),
    });
    occasion.workspace.write({ [`libs/${name}/${file}`]: `${occasion.value}` });
  },
});

/** A save `before` javac reads the file is undone after the build. One `after` that stays. */
const savedWhileCompiling = (name: string, moment: 'before' | 'after'): Edit => ({
  shownBy: name,
  async apply(occasion) {
    const { workspace, value, round } = occasion;
    setUp(occasion, name, '-buildpath: lib/plugin.jar\njavac.options: -Xplugin:SaveMeanwhile', '', {
      'lib/plugin.jar': await toolJar('com.sun.source.util.Plugin', 'SaveMeanwhile', 'SaveMeanwhile$1'),
    });
    // The comment is new each time, so that the compiler has to run.
    const [wanted, other] = [value, -1].map((it) => mainText(name, `int value = ${it}; /* ${round} */`));
    if (round > 0) {
      const [first, saved] = moment === 'before' ? [wanted, other] : [other, wanted];
      workspace.write({ [mainFile(name)]: first });
      writeFileSync(workspace.env.PENDING_SAVE!, [moment, workspace.path(mainFile(name)), saved].join('\n'));
      const outcome = await occasion.tryBuild(name);
      if (existsSync(workspace.env.PENDING_SAVE!)) throw new Error(`javac did not run: ${JSON.stringify(outcome)}`);
    }
    if (round === 0 || moment === 'before') workspace.write({ [mainFile(name)]: wanted });
  },
});

/** The kinds of edit that random-edits.test.ts draws. Those without `shownBy` change the projects of `SHOP`. */
export const EDITS: Record<string, Edit> = {
  body: rewrite(SHOP_TAX, /net \/ \d/, (value) => `net / ${value + 5}`),
  constant: rewrite(SHOP_TAX, /RATE = \d+/, (value) => `RATE = ${value + 19}`),
  signature: rewrite(
    SHOP_TAX,
    /on\(\w+ net\) \{ return (\(int\) )?/,
    (value) => `on(${['int', 'long'][value % 2]} net) { return (int) `,
  ),
  version: rewrite('libs/util/bnd.bnd', /version=1\.\d/, (value) => `version=1.${value}`),
  embedding: rewrite('libs/fat/bnd.bnd', /(?<=-conditionalpackage: ).*/, (value) => ['util', '!*'][value % 2]),
  source: fileEdit(
    (project) => `libs/${project}/src/main/java/${project}/Extra.java`,
    (project, value) => `package ${project}; public class Extra { class Inner${value} {} }`,
  ),
  resource: fileEdit(
    (project) => `libs/${project}/src/main/resources/${project}/note.txt`,
    (_, value) => `${value}`,
  ),
  include: fileEdit(
    () => 'libs/shared.bnd',
    (_, value) => `Bundle-Vendor: ${value}\njavac.debug: ${value % 2 === 0}\n`,
  ),

  'a snapshot installed again': {
    shownBy: 'snapshot',
    locked: true,
    async apply(occasion) {
      setUp(occasion, 'snapshot', '-buildpath: g:installed:1-SNAPSHOT', USES_LIBRARY);
      publish(occasion, '.m2/repository', 'installed:1-SNAPSHOT', await libraryJar(occasion.value));
    },
  },
  'a release in an unpinned range': {
    shownBy: 'range',
    async apply(occasion) {
      setUp(occasion, 'range', '-buildpath: "g:direct:[1,2)"', USES_LIBRARY);
      publish(occasion, REPOSITORY, `direct:1.${occasion.round}`, await libraryJar(occasion.value));
    },
  },
  "a release in a range of a dependency's POM": {
    shownBy: 'pomrange',
    async apply(occasion) {
      setUp(occasion, 'pomrange', '-buildpath: g:outer:1.0', USES_LIBRARY);
      if (occasion.round === 0) publish(occasion, REPOSITORY, 'outer:1.0', await zipOf({ a: '' }), ['inner:[1,2)']);
      publish(occasion, REPOSITORY, `inner:1.${occasion.round}`, await libraryJar(occasion.value));
    },
  },
  'a save before javac reads the file, undone later': savedWhileCompiling('earlysave', 'before'),
  'a save after javac has read the file': savedWhileCompiling('latesave', 'after'),
  'a private field that hides': hiding('field', (text) => `static final String TEXT = "${text}";`, 'TEXT'),
  'a private class that hides': hiding(
    'member',
    (text) => `static class Member { public static final String TEXT = "${text}"; }`,
    'Member.TEXT',
  ),
  "a JAR on another's Class-Path": {
    shownBy: 'chained',
    async apply(occasion) {
      setUp(occasion, 'chained', '-buildpath: lib/front.jar', USES_LIBRARY, {
        'lib/front.jar': await zipOf({ 'META-INF/MANIFEST.MF': 'Manifest-Version: 1.0\nClass-Path: behind.jar\n' }),
      });
      occasion.workspace.write({ 'libs/chained/lib/behind.jar': await libraryJar(occasion.value) });
    },
  },
  "a processor's file, named by an option": readByProcessor('option', '-Afile=${.}/../value.txt', '../value.txt'),
  "a processor's file, by a relative path": readByProcessor('relative', '', 'data/value.txt'),
  "a processor's file among the resources": readByProcessor('filer', '', 'src/main/resources/value.txt'),
  'a renamed bundle': {
    shownBy: 'renamed',
    apply(occasion) {
      setUp(occasion, 'renamed', '', '');
      occasion.workspace.write({ 'libs/renamed/bnd.bnd': `Bundle-SymbolicName: name${occasion.value}` });
    },
  },
};
