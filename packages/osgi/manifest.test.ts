import { collect } from '@nx-bnd/diagnostics';
import { describeBundle, formatAttribute, Headers, parseManifest, writeManifest, type Capability } from '.';
import { fuzz } from '../../test-support/fuzz';

const TEXT = 'Manifest-Version: 1.0\nBundle-Vendor: Caf\n é €\nEmpty:\n\nName: a/b\nSealed: true\n';
const parse = (content: string | Buffer) => parseManifest(Buffer.from(content), 'MANIFEST.MF');

test.each(
  Object.entries({
    plain: TEXT,
    CRLF: TEXT.replaceAll('\n', '\r\n'),
    CR: TEXT.replaceAll('\n', '\r'),
    'no last line end': TEXT.trimEnd(),
    tabs: TEXT.replace('\n ', '\n\t').replace('Vendor: ', 'Vendor:\t'),
    'a byte-order mark': `\uFEFF${TEXT}`,
    'UTF-16': Buffer.from(`\uFEFF${TEXT}`, 'utf16le'),
    'Windows-1252': Buffer.from(TEXT.replace('€', '\x80'), 'latin1'),
    'a break inside a character': Buffer.from(TEXT.replace('\n é €', '\xc3\n \xa9 \xe2\x82\xac'), 'latin1'),
  }),
)('a manifest with %s', (_, content) => {
  const { main, sections } = parse(content);
  expect(Object.fromEntries(main)).toEqual({ 'Manifest-Version': '1.0', 'Bundle-Vendor': 'Café €', Empty: '' });
  expect(sections.get('a/b')?.get('SEALED')).toBe('true');
});

test.each([
  ['A: 1\nno colon\n', 2],
  ['A: 1\n\nB: 2\n', 3],
])('%j is refused with its line', async (text, line) =>
  expect((await collect(() => parse(text))).diagnostics).toMatchObject([{ code: 'manifest-syntax', line }]),
);

test('written lines are short and valid UTF-8, and a value cannot add a header', () => {
  const bytes = writeManifest({
    main: new Headers([
      ['Long', '€😀'.repeat(60)],
      ['Evil', 'x\r\nMain-Class: y'],
    ]),
    sections: new Map(),
  });
  for (const line of bytes.toString().split('\r\n'))
    expect([Buffer.byteLength(line) <= 72, line.includes('\uFFFD')]).toEqual([true, false]);
  expect(Object.fromEntries(parse(bytes).main)).toEqual({
    'Manifest-Version': '1.0',
    Evil: 'x  Main-Class: y',
    Long: '€😀'.repeat(60),
  });
  expect(() => writeManifest({ main: new Headers([['A: B', '']]), sections: new Map() })).toThrow('cannot be the name');
});

const BUNDLE = `Bundle-SymbolicName: a;singleton:=true;color=red
Bundle-Version: 1.2
Export-Package: q;version=1;uses:=r;n:Long=4,r;specification-version=2
Provide-Capability: foo;version=1;effective:=active
Import-Package: p;version="[1,2)";resolution:=optional;x="a(b)*"
DynamicImport-Package: *
Require-Bundle: b;bundle-version="(1,2]";visibility:=reexport
Bundle-RequiredExecutionEnvironment: J2SE-1.5,CDC-1.0/Foundation-1.0
Bundle-NativeCode: a.so;osname=Linux;processor=x86-64;processor=x86;osversion=3,b.dll;selection-filter="(a=b)",*
Eclipse-PlatformFilter: (osgi.os=win32)
`;
const shown = ({ namespace, attributes, directives }: Capability) =>
  [
    namespace,
    ...[...attributes].map(([key, value]) => `${key}=${formatAttribute(value).text}`),
    ...[...directives].map((it) => it.join(':=')),
  ].join(' ');

test('a bundle is described as in an index', () => {
  const { capabilities, requirements } = describeBundle(parse(BUNDLE))!;
  expect(capabilities.map(shown)).toEqual([
    'osgi.identity color=red osgi.identity=a type=osgi.bundle version=1.2.0 singleton:=true',
    'osgi.wiring.bundle color=red osgi.wiring.bundle=a bundle-version=1.2.0 singleton:=true',
    'osgi.wiring.host color=red osgi.wiring.host=a bundle-version=1.2.0 singleton:=true',
    'osgi.wiring.package version=1.0.0 n=4 osgi.wiring.package=q bundle-symbolic-name=a bundle-version=1.2.0 uses:=r',
    'osgi.wiring.package specification-version=2 osgi.wiring.package=r version=2.0.0 bundle-symbolic-name=a bundle-version=1.2.0',
    'foo version=1.0.0 effective:=active',
  ]);
  expect(requirements.map(shown)).toEqual([
    'osgi.wiring.package osgi.wiring.package=p resolution:=optional filter:=(&(osgi.wiring.package=p)(version>=1.0.0)(!(version>=2.0.0))(x=a\\(b\\)\\*))',
    'osgi.wiring.bundle visibility:=reexport filter:=(&(osgi.wiring.bundle=b)(!(bundle-version<=1.0.0))(bundle-version<=2.0.0))',
    'osgi.ee filter:=(|(&(osgi.ee=JavaSE)(version=1.5.0))(&(osgi.ee=CDC/Foundation)(version=1.0.0)))',
    'osgi.native filter:=(|(&(osgi.native.osname~=Linux)(|(osgi.native.processor~=x86-64)(osgi.native.processor~=x86))(osgi.native.osversion>=3.0.0))(a=b)) resolution:=optional',
    'eclipse.platform filter:=(osgi.os=win32) effective:=install',
  ]);
});

test('a fragment can be neither required nor a host, and a plain JAR is nothing', () => {
  const { capabilities, requirements } = describeBundle(parse('Bundle-SymbolicName: f\nFragment-Host: a\n'))!;
  expect([...capabilities, ...requirements].map(shown)).toEqual([
    'osgi.identity osgi.identity=f type=osgi.fragment version=0.0.0',
    'osgi.wiring.host cardinality:=multiple filter:=(osgi.wiring.host=a)',
  ]);
  expect(describeBundle(parse(TEXT))).toBeUndefined();
});

test('no mutation crashes reading, describing or writing', async () => {
  const outcomes = await fuzz([TEXT, BUNDLE, Buffer.from(`\uFEFF${TEXT}`, 'utf16le')], (input) => [
    describeBundle(parse(input)),
    writeManifest(parse(input)),
  ]);
  expect(Math.min(outcomes.results, outcomes.diagnostics)).toBeGreaterThan(0);
});
