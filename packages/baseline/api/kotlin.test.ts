import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ACCESS, parseClass } from '@nx-bnd/classfile';
import { bundleOf, check, compileChanges, type Side } from '../test-support';

// These classes have the shapes that kotlinc writes. javac cannot write a synthetic member, so `strictfp` and
// `transient` stand for that flag until the class files are patched.
const CHANGES: Record<string, [delta: string, source: string]> = {
  default_dropped: ['major', '@Metadata public class A { «public static strictfp void m$default(A a, int mask) {}|» }'],
  default_added: ['minor', '@Metadata public class A { «|public static strictfp void m$default(A a, int mask) {}» }'],
  hidden_removed: ['major', '@Metadata public class A { «public strictfp void m() {}|» }'],
  hidden_field_removed: ['major', '@Metadata public class A { «public transient int x;|» }'],
  made_hidden: ['unchanged', '@Metadata public class A { public «|strictfp» void m() {} }'],
  constructor_default_dropped: [
    'major',
    '@Metadata public class A { public A(int a) {} «public A(int a, int mask, DefaultConstructorMarker it) {}|» }',
  ],
  private_default_dropped: [
    'unchanged',
    '@Metadata public class A { private A(int a) {} «public A(int a, int mask, DefaultConstructorMarker it) {}|» }',
  ],
  companion_access_dropped: [
    'unchanged',
    '@Metadata public class A { private A(int a) {} «public A(int a, DefaultConstructorMarker it) {}|» }',
  ],
  value_class_constructor_dropped: [
    'major',
    '@Metadata(d2 = "(JLkotlin/jvm/internal/DefaultConstructorMarker;)V") public class A { private A(long a) {} «public A(long a, DefaultConstructorMarker it) {}|» }',
  ],
  accessor_dropped: [
    'unchanged',
    '@Metadata public class A { «public static strictfp void access$m(A a) {} public static strictfp void getX$annotations() {}|» }',
  ],
  metadata_changed: ['unchanged', '@Metadata(d2 = "«a|b»") public class A {}'],
  not_kotlin: ['unchanged', 'public class A { «public strictfp void m() {}|» }'],
};
const STRICT = 0x800;

let classes: Record<Side, string>;

function makeSynthetic(file: string) {
  const bytes = readFileSync(file);
  const { fields, methods } = parseClass({ origin: file, read: () => bytes });
  const marked = [
    ...fields.filter(({ access }) => access & ACCESS.transient),
    ...methods.filter(({ access, descriptor }) => access & STRICT || descriptor.includes('Marker')),
  ];
  for (const { access, attributesAt } of marked)
    bytes.writeUInt16BE((access & ~(STRICT | ACCESS.transient)) | ACCESS.synthetic, attributesAt - 6);
  writeFileSync(file, bytes);
}

beforeAll(() => {
  const shared = {
    'Metadata.java': 'package kotlin; public @interface Metadata { String[] d2() default {}; }',
    'DefaultConstructorMarker.java': 'package kotlin.jvm.internal; public class DefaultConstructorMarker {}',
  };
  const changes = Object.fromEntries(Object.entries(CHANGES).map(([name, [, source]]) => [name, source]));
  classes = compileChanges(changes, {
    imports: 'import kotlin.*; import kotlin.jvm.internal.*;',
    shared,
    args: ['--release', '11'],
  });
  for (const folder of Object.values(classes)) for (const name in CHANGES) makeSynthetic(join(folder, name, 'A.class'));
});

test.each(Object.entries(CHANGES))('%s', async (name, [delta]) => {
  expect((await check(bundleOf(classes.new, name), bundleOf(classes.old, name))).packages[0].delta).toBe(delta);
});
