import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { bytesEntry, openArchive } from '@nx-bnd/archive';
import { parseClass, type ClassFile } from '@nx-bnd/classfile';
import { childNamed, childrenNamed, encodeText, parseXml } from '@nx-bnd/files';
import { evaluate, instructionsOf } from '@nx-bnd/instructions';
import { parseClauses } from '@nx-bnd/osgi';
import { cli, tempFolder } from '../../test-support';
import { fuzz } from '../../test-support/fuzz';
import { tidyList } from './bundle/osgi-annotations';
import { javaDecimal } from './elements';
import { processAnnotations, type AnnotationInput } from './index';
import { compileFixture, libraries } from './test-support/fixture';

const HOSTILE = `]]></x><y z="1">&amp; é€😀 '--> ,;=`;
const HOSTILE_JAVA = JSON.stringify(HOSTILE);
const SERVICES = 'META-INF/services/java.lang.Runnable';
const SERVICE_FILE = `# Café
#import aQute.bnd.annotation.spi.ServiceProvider
#@ServiceProvider(attribute:List<String>="kind=thé,size:Long=2", resolution:=optional)
plain.First

plain.Second # not annotated
`;

const levels = (count: number, line: (level: number) => string) =>
  Array.from({ length: count }, (_, it) => line(it)).join('\n');

let fixture: ReturnType<typeof compileFixture>;
beforeAll(() => {
  fixture = compileFixture({
    'plain/First.java': '@Deprecated public class First implements Runnable { @Note public void run() { } }',
    'plain/Second.java': '@Note public class Second extends First { }',
    'plain/Note.java': 'public @interface Note { }',
    'provider/Third.java':
      '@aQute.bnd.annotation.spi.ServiceProvider(Runnable.class) public class Third extends plain.First { }',
    'hostile/Form.java': `@ObjectClassDefinition(id = "../../" + ${HOSTILE_JAVA}, description = ${HOSTILE_JAVA})
      public @interface Form { String[] list() default {${HOSTILE_JAVA}, "b"}; String lines() default "a\\n\\tb"; }`,
    'hostile/Part.java': `@Component(name = "../" + ${HOSTILE_JAVA}, factory = ${HOSTILE_JAVA}, property = "p=" + ${HOSTILE_JAVA})
      @Designate(ocd = Form.class)
      @Header(name = "X-Note", value = "a\\r\\nX-Forged: b")
      @Capability(namespace = "n", name = ${HOSTILE_JAVA})
      public class Part<T extends Runnable> {
        @Reference volatile List<Map.Entry<Map<String, ?>, ? extends T>> all;
        @Reference void setOne(T one, Map<String, Object> properties) { }
        @Activate public Part(Form form, @Reference Optional<Runnable> maybe) { }
      }`,
    'deep/Deep.java': `@Deep.L200 public class Deep {
      @Capability(namespace = "deep", name = "\${@class-short}") @interface L0 { }
      ${levels(200, (n) => `@L${n} @interface L${n + 1} { }`)} }`,
    'wide/Wide.java': `@Wide.A40 public class Wide {
      @Capability(namespace = "wide") @interface A0 { } @interface B0 { }
      ${levels(40, (n) => `@A${n} @B${n} @interface A${n + 1} { } @A${n} @B${n} @interface B${n + 1} { }`)} }`,
  });
});

async function withServiceFile(content: string | Buffer, instructions: Record<string, string> = {}) {
  const { value, diagnostics } = await fixture.build(
    { 'Private-Package': 'plain', ...instructions },
    { [SERVICES]: content },
  );
  return {
    diagnostics,
    headers: value && [...value.manifest!.main],
    file: value?.entries.get(SERVICES)?.read().toString(),
  };
}

describe('service files', () => {
  const saved = (encoding: 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252', byteOrderMark: boolean) =>
    encodeText(SERVICE_FILE, { encoding, byteOrderMark, lineEnd: '\n' });

  test.each<[string, string | Buffer]>([
    ['a byte-order mark', saved('utf-8', true)],
    ['UTF-16LE', saved('utf-16le', true)],
    ['UTF-16BE without a mark', saved('utf-16be', false)],
    ['Windows-1252', saved('windows-1252', false)],
    ['CRLF', SERVICE_FILE.replaceAll('\n', '\r\n')],
    ['CR', SERVICE_FILE.replaceAll('\n', '\r')],
    ['tabs and no final newline', SERVICE_FILE.replaceAll('\n', '\t\n\t').replace('#import ', '#import\t').trimEnd()],
  ])('with %s give the same manifest, and a file that ServiceLoader reads', async (_, content) => {
    const [clean, variant] = [await withServiceFile(SERVICE_FILE), await withServiceFile(content)];
    expect(new Map(clean.headers).get('Provide-Capability')).toContain(
      'register:="plain.First";kind="thé";size:Long=2',
    );
    expect(variant).toEqual({ ...clean, file: typeof content === 'string' ? content : SERVICE_FILE });
  });

  test('keep their line ends when a provider is added', async () => {
    const { file } = await withServiceFile('# Ours\r\nplain.First', { 'Private-Package': 'plain, provider' });
    expect(file).toBe('# Ours\r\nplain.First\r\nprovider.Third\r\n');
  });

  test.each([
    ['# @ServiceProvider\nplain.First', 'warning service-file-comment'],
    ['#import aQute.bnd.annotation.spi.*\n#@a.B\n', 'warning service-file-comment'],
    ['#@plain.Note(a=1\nplain.First', 'warning service-file-comment'],
    ['#@plain.Note', 'warning service-file-comment'],
    ['#@plain.Note(a=1;b=2)\nplain.First', 'error service-file-comment'],
    ['#@plain.Note(a=“b”)\nplain.First', 'error service-file-comment'],
    ['#@plain.Note(a="b)\nplain.First', 'error header-syntax'],
    ['#@ServiceProvider\nplain.First', 'warning annotation-type-missing'],
  ])('name the line of %j', async (content, expected) => {
    const [first] = (await withServiceFile(`\n${content}`)).diagnostics;
    expect(`${first.severity} ${first.code}`).toBe(expected);
    expect(first).toMatchObject({ file: expect.stringMatching(/java\.lang\.Runnable$/), line: 2 });
  });

  test('leave prose alone', async () => {
    expect((await withServiceFile('# @author Us\n# import with care\n#@since 1.0\nplain.First')).diagnostics).toEqual(
      [],
    );
  });

  test('must name providers that exist, once they are annotated', async () => {
    expect((await withServiceFile('plain.First\nplain.Frist')).diagnostics).toEqual([]);
    const { diagnostics } = await withServiceFile('plain.First\nplain.Frist', { '-metainf-services': 'auto' });
    expect(diagnostics).toMatchObject([{ code: 'service-provider-missing', line: 2 }]);
  });

  test('cannot be written outside their folder', async () => {
    const capability = 'osgi.serviceloader;osgi.serviceloader="../../x";register:=plain.First';
    const { diagnostics } = await withServiceFile('', { 'Provide-Capability': capability });
    expect(diagnostics).toMatchObject([{ severity: 'error', code: 'service-capability' }]);
  });
});

test('hostile names and values stay text in descriptions, paths and headers', async () => {
  const { entries, manifest } = (await fixture.build({ 'Private-Package': 'hostile' })).value!;
  const paths = [...entries.keys()].filter((path) => path.endsWith('.xml')).sort();
  expect(paths).toEqual([
    expect.stringMatching(/^OSGI-INF\/[^/,;"]+$/),
    expect.stringMatching(/^OSGI-INF\/metatype\/[^/]+$/),
  ]);
  const [component, metatype] = paths.map((path) => parseXml(entries.get(path)!.read(), path));
  expect(component.attributes).toMatchObject({ name: `../${HOSTILE}`, factory: HOSTILE });
  const values = childrenNamed(component, 'property').map(({ attributes, text }) => attributes.value ?? text);
  expect(values).toEqual([`${HOSTILE}\nb`, 'a  b', HOSTILE]);
  expect(childNamed(metatype, 'OCD')!.attributes.description).toBe(HOSTILE);

  const written = entries.get('META-INF/MANIFEST.MF')!.read().toString();
  expect(written).not.toMatch(/^X-Forged/m);
  expect(parseClauses(manifest!.main.get('Service-Component')).map(({ name }) => name)).toEqual([paths[0]]);
  const [own, factory] = parseClauses(manifest!.main.get('Provide-Capability'));
  expect([own.params.get('n'), factory.params.get('component.factory')]).toEqual([HOSTILE, HOSTILE]);
});

test('meta-annotations count at any depth, but a number of paths that doubles at each level is refused', async () => {
  const deep = await fixture.build({ 'Private-Package': 'deep' });
  expect(deep.value!.manifest!.main.get('Provide-Capability')).toBe('deep;deep=Deep');
  expect((await fixture.build({ 'Private-Package': 'wide' })).diagnostics).toMatchObject([
    { code: 'annotation-limit', line: 1 },
  ]);
});

function inputWith(overrides: Partial<AnnotationInput>, instructions = {}, own?: ClassFile): AnnotationInput {
  archives ??= [fixture.classes, ...libraries()].map((path) => openArchive(path));
  const findClass = (name: string) => {
    const entry = archives!.map(({ entries }) => entries.get(`${name}.class`)).find(Boolean);
    if (entry && !parsed.has(name)) parsed.set(name, parseClass(entry));
    return name === own?.name ? own : parsed.get(name);
  };
  return {
    annotated: [],
    entries: new Map(),
    conditionalPackages: new Set(),
    settings: evaluate(instructionsOf(instructions, { base: fixture.classes }), { env: {} }, () => {}),
    findClass,
    findAnnotationType: findClass,
    placeOf: () => ({}),
    packageVersion: () => undefined,
    ...overrides,
  };
}
let archives: ReturnType<typeof openArchive>[] | undefined;
const parsed = new Map<string, ClassFile>();

test('annotations that mean nothing cost one look-up for each type, and none of their classes is parsed', () => {
  const annotated = Array.from({ length: 1000 }, (_, index) => ({
    name: `plain/C${index}`,
    traits: { annotationTypes: ['plain/Note'] },
  }));
  const [findClass, findAnnotationType] = [jest.fn(), jest.fn(inputWith({}).findClass)];
  const { entries, headers } = processAnnotations(inputWith({ annotated, findClass, findAnnotationType }), () => {});
  expect([entries.size, headers.size]).toEqual([0, 0]);
  expect(findClass).not.toHaveBeenCalled();
  expect(findAnnotationType.mock.calls).toEqual([['plain/Note']]);
});

test('a bundle that has nothing for the stage loads neither it nor the XML library', async () => {
  const folder = tempFolder({
    'bnd.bnd': `-classpath: ${fixture.classes}\nPrivate-Package: plain`,
    'spy.cjs': `const fs = require('node:fs'), { readFileSync } = fs;
      fs.readFileSync = (file, ...rest) => (console.error(file), readFileSync(file, ...rest));
      process.on('exit', () => console.error(Object.keys(require.cache).join()));`,
  });
  const { status, stderr } = await cli(folder, ['build', 'bnd.bnd'], { NODE_OPTIONS: '--require ./spy.cjs' });
  expect(status).toBe(0);
  expect(stderr).toContain('bundler.js');
  expect(stderr).not.toMatch(/annotations\.js|fast-xml-parser/);
});

describe('fuzzing', () => {
  test('service files give a result or a diagnostic', async () => {
    const { results } = await fuzz([SERVICE_FILE], (bytes) => {
      const entries = new Map([[SERVICES, bytesEntry(bytes, SERVICES)]]);
      processAnnotations(inputWith({ entries }, { '-metainf-services': 'auto' }), () => {});
    });
    expect(results).toBeGreaterThan(0);
  });

  test('annotated classes give a result or a diagnostic', async () => {
    const samples = ['hostile/Part', 'hostile/Form', 'provider/Third'].map((name) =>
      readFileSync(join(fixture.classes, `${name}.class`)),
    );
    const { results } = await fuzz(samples, (bytes) => {
      const own = parseClass(bytesEntry(bytes, 'a mutant'));
      const annotated = [{ name: own.name, traits: { annotationTypes: own.annotations.map(({ type }) => type) } }];
      processAnnotations(inputWith({ annotated }, {}, own), () => {});
    });
    expect(results).toBeGreaterThan(0);
  });
});

test('a header of a megabyte is tidied in one pass', () => {
  for (const unit of [' ', 'a;b=c ', ';a=b,', '"', ', '])
    expect(tidyList(`x${unit.repeat(1e6 / unit.length)};`).length).toBeGreaterThan(0);
});

test('a float or a double reads back as the same value', () => {
  const readsBack = (kind: 'float' | 'double') => (value: number) => {
    const back = Number(javaDecimal(value, kind));
    return Object.is(kind === 'float' ? Math.fround(back) : back, value);
  };
  fc.assert(fc.property(fc.float(), readsBack('float')), { seed: 1 });
  fc.assert(fc.property(fc.double(), readsBack('double')), { seed: 1 });
});
