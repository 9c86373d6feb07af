import { cpSync } from 'node:fs';
import { basename } from 'node:path';
import fc from 'fast-check';
import { cliJson } from '../test-support';
import { NxWorkspace } from './support';
import { jarDigests, SHOP } from './support/shop';

const SEED = Number(process.env.SEED ?? 8);
const ROUNDS = Number(process.env.ROUNDS ?? 8);
const PROJECTS = ['util', 'api', 'app', 'fat'];
const TAX = 'libs/util/src/main/java/util/Tax.java';

type Edit = (workspace: NxWorkspace, project: string, value: number) => void;

const rewrite = (workspace: NxWorkspace, file: string, from: RegExp, to: string) =>
  workspace.write({ [file]: workspace.read(file).replace(from, to) });

/** Deletes the file for a value of 0. */
const fileEdit =
  (path: (project: string) => string, text: (project: string, value: number) => string): Edit =>
  (workspace, project, value) => {
    if (value > 0 || !workspace.exists(path(project))) workspace.write({ [path(project)]: text(project, value) });
    else workspace.remove(path(project));
  };

// Values are few, so that earlier states come back and are restored from the cache over later outputs.
const EDITS: Record<string, Edit> = {
  body: (workspace, _, value) => rewrite(workspace, TAX, /net \/ \d/, `net / ${value + 5}`),
  constant: (workspace, _, value) => rewrite(workspace, TAX, /RATE = \d+/, `RATE = ${value + 19}`),
  signature: (workspace, _, value) => rewrite(workspace, TAX, /on\(\w+ net\) \{ return (\(int\) )?/, `on(${['int', 'long'][value % 2]} net) { return (int) `),
  version: (workspace, _, value) => rewrite(workspace, 'libs/util/bnd.bnd', /version=1\.\d/, `version=1.${value}`),
  embedding: (workspace, _, value) =>
    rewrite(workspace, 'libs/fat/bnd.bnd', /-conditionalpackage: .*/, `-conditionalpackage: ${['util', '!*'][value % 2]}`),
  source: fileEdit(
    (project) => `libs/${project}/src/main/java/${project}/Extra.java`,
    (project, value) => `package ${project}; public class Extra { class Inner${value} {} }`,
  ),
  resource: fileEdit(
    (project) => `libs/${project}/src/main/resources/${project}/note.txt`,
    (_, value) => `${value}`,
  ),
  include: fileEdit(
    () => 'shared.bnd',
    (_, value) => `Bundle-Vendor: ${value}\njavac.debug: ${value % 2 === 0}\n`,
  ),
};

test(`after random edits, the cached build equals a clean one (seed ${SEED})`, async () => {
  const workspace = new NxWorkspace(SHOP);
  for (const project of ['util', 'app']) workspace.edit(`libs/${project}/bnd.bnd`, /^/, '-include: -../../shared.bnd\n');
  await workspace.nx('run-many -t bundle');

  const edit = fc.tuple(fc.constantFrom(...Object.keys(EDITS)), fc.constantFrom(...PROJECTS), fc.integer({ min: 0, max: 2 }));
  const rounds = fc.sample(fc.array(edit, { minLength: 1, maxLength: 3 }), { seed: SEED, numRuns: ROUNDS, unbiased: true });
  const history = [workspace];
  for (const [index, edits] of rounds.entries()) {
    if (index % 4 === 3) {
      // As after `git checkout` of an earlier commit, all sources go back while the outputs stay.
      for (const project of PROJECTS) workspace.remove(`libs/${project}/src`);
      copySources(history.at(-3)!, workspace);
    } else for (const [kind, project, value] of edits) EDITS[kind](workspace, project, value);
    await workspace.nx('run-many -t bundle');

    const clean = new NxWorkspace({}, { install: false });
    copySources(workspace, clean);
    expect(await cliJson(clean.root, ['build', '.'])).toMatchObject({ ok: true });
    expect({ index, edits, jars: jarDigests(workspace) }).toEqual({ index, edits, jars: jarDigests(clean) });
    history.push(clean);
  }
}, 60_000 * ROUNDS);

function copySources(from: NxWorkspace, to: NxWorkspace) {
  const filter = (path: string) => !['target', 'node_modules', '.nx'].includes(basename(path));
  cpSync(from.root, to.root, { recursive: true, filter });
}
