import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mavenJars, writeFiles } from '../../../test-support';
import { fuzz } from '../../../test-support/fuzz';
import { bundleOf, check, compileChanges, jarOf, manifestOf, projectOf, sourcesOf, type Side } from '../test-support';
import table from '../test-support/changes.txt';

const rows = [...table.matchAll(/^([\w-]+)(?: \(bnd: \w+\))? (\w+): (.*)$/gm)].map(([, verdict, name, source]) => ({
  verdict,
  name,
  source,
}));
let classes: Record<Side, string>;
let result: Awaited<ReturnType<typeof check>>;

beforeAll(async () => {
  const classpath = mavenJars(
    'org.osgi:osgi.core:8.0.0',
    'org.osgi:osgi.annotation:8.1.0',
    'biz.aQute.bnd:biz.aQute.bnd.annotation:7.1.0',
  );
  const imports =
    'import java.lang.annotation.*; import org.osgi.annotation.versioning.*; import aQute.bnd.annotation.baseline.*;';
  classes = compileChanges(Object.fromEntries(rows.map(({ name, source }) => [name, source])), { imports, classpath });
  const manifest = manifestOf({ 'Export-Package': rows.map(({ name }) => `${name};version=1`).join() });
  const [older, newer] = [classes.old, classes.new].map((folder) => writeFiles(folder, manifest));
  result = await check(await jarOf(newer), older, projectOf(), { classpath });
});

test('every line of the table is a change with a name of its own', () => {
  expect(new Set(rows.map(({ name }) => name)).size).toBe(table.split('\n').filter((line) => /^\w/.test(line)).length);
});

test.each(rows)('$name is $verdict', ({ name, verdict }) => {
  const { delta, mismatch } = result.of(name);
  expect(delta + (delta !== 'unchanged' && !mismatch ? '-ignored' : '')).toBe(verdict);
});

test('every break has a filter', () => {
  const breaks = result.packages.flatMap(({ changes }) => changes).filter(({ level }) => level === 'major');
  expect(breaks.filter(({ filter }) => !filter)).toEqual([]);
});

test.each([
  ['return_type_narrowed', ['Pump.label() changed its type from java.lang.Object to java.lang.String']],
  ['default_constructor_displaced', ['Pump() was removed', 'Pump(int) was added']],
  ['nested_class_made_private', ['Oven.Tray is no longer accessible']],
  ['text_constant_changed', ['Gauge.UNIT changed its value from "bar" to "pascal"']],
  ['annotation_value_changed', ['Rates.today gained @Cached(seconds=90) and lost @Cached(seconds=60)']],
  ['method_removed_from_package_private_base', ['Ferry.dock() (from Hull) was removed']],
  ['plain_extends_provider', ['A.m() (from B) was added, and existing subtypes lack it', 'B.m() was added']],
  ['method_moved_up', ['Craft.dock() was added']],
])('%s is told in words', (name, messages) => {
  expect(result.of(name).changes.map(({ message }) => message)).toEqual(messages);
});

const pair = (name: string) =>
  [bundleOf(classes.new, `${name};version=1`), bundleOf(classes.old, `${name};version=1`)] as const;

test('a super type that cannot be found is named in a warning', async () => {
  const { diagnostics, packages } = await check(...pair('missing_base_to_string_removed'));
  expect(packages[0].delta).toBe('unchanged');
  expect(diagnostics[0]).toMatchObject({
    severity: 'warning',
    code: 'super-type-missing',
    details: ['org.osgi.framework.Version, of missing_base_to_string_removed.A'],
  });
});

test('x-provider-type marks a type as @ProviderType does', async () => {
  const [newer, older] = [classes.new, classes.old].map((it) =>
    bundleOf(it, 'abstract_method_added;version=1;x-provider-type:="Other,Printer"'),
  );
  expect((await check(newer, older)).packages[0].delta).toBe('minor');
});

test('a change has its source file and line', async () => {
  const source = 'package field_added;\n\npublic class Gauge {\n  // int level;\n  public int level;\n}';
  const { packages } = await check(
    ...pair('field_added'),
    projectOf({ 'src/main/java/field_added/Gauge.java': source }),
  );
  expect(packages[0].changes).toMatchObject([{ file: expect.stringMatching(/field_added.Gauge\.java$/), line: 5 }]);
});

test('an inherited member is found in the source that declares it', async () => {
  const name = 'static_method_added_to_package_private_base';
  const sources = Object.entries(sourcesOf(name, rows.find((it) => it.name === name)!.source, 'new'));
  const { packages } = await check(
    ...pair(name),
    projectOf(Object.fromEntries(sources.map(([path, text]) => [`src/${path}`, text]))),
  );
  expect(packages[0].changes).toMatchObject([{ file: expect.stringMatching(/Parts\.java$/), line: 2 }]);
});

test('any class file gives a verdict or a diagnostic', async () => {
  const [newer, older] = pair('annotation_value_changed');
  const [file, project] = [join(newer, 'annotation_value_changed/Rates.class'), projectOf()];
  const codes = new Set<string>();
  await fuzz([readFileSync(file)], async (bytes) => {
    writeFileSync(file, bytes);
    for (const { code } of (await check(newer, older, project)).diagnostics) codes.add(code);
  });
  expect([...codes]).toEqual(expect.arrayContaining(['class-damaged', 'version-too-low']));
  expect(codes).not.toContain('internal-error');
});
