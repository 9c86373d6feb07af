import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { collect, fail } from '@nx-bnd/diagnostics';
import { encodeText, type TextFormat } from '@nx-bnd/files';
import { cli, cliJson, tempFolder, writeFiles } from '../../test-support';
import { fuzz } from '../../test-support/fuzz';
import { openApplication } from './application';
import { resolveFile, type ResolveRequest } from './resolve-file';
import { writeBundles } from './test-support/sketch';

const RUN = `-standalone: index.xml\n-runee: JavaSE-17\n-runrequires: bnd.identity;id=till\n`;
const BUNDLES = ['till | I: tax', 'tax@1.2.3.q | E: tax | I: money', 'money@2 | E: money'];
const WRITTEN =
  "-runbundles: \\\n\tmoney;version='[2.0.0,2.0.1)',\\\n\ttax;version='[1.2.3,1.2.4)',\\\n\ttill;version='[1.0.0,1.0.1)'\n";

const folderWith = (bundles: string[], files?: Record<string, string>) => writeBundles(tempFolder(), bundles, files);

async function resolveIn(folder: string, content: string | Buffer, request: ResolveRequest = {}) {
  const file = join(writeFiles(folder, { 'app.bndrun': content }), 'app.bndrun');
  const { value, diagnostics } = await collect(async (report) => {
    const application = await openApplication(
      file,
      { openBuild: () => fail('no-workspace', 'the file is not standalone') },
      report,
    );
    return application && resolveFile(application, request, report);
  });
  return {
    ...value,
    diagnostics,
    codes: diagnostics.map(({ code }) => code),
    bytes: readFileSync(file),
    saved: readFileSync(file, 'utf8'),
  };
}

let shop: string;
beforeAll(() => void (shop = folderWith(BUNDLES)));

describe('--write', () => {
  const write = (content: string | Buffer) => resolveIn(shop, content, { write: true });

  const FORMATS: TextFormat[] = [
    { encoding: 'utf-8', byteOrderMark: false, lineEnd: '\n' },
    { encoding: 'utf-8', byteOrderMark: true, lineEnd: '\r\n' },
    { encoding: 'utf-16le', byteOrderMark: true, lineEnd: '\r\n' },
    { encoding: 'utf-16be', byteOrderMark: true, lineEnd: '\n' },
    { encoding: 'windows-1252', byteOrderMark: false, lineEnd: '\r' },
  ];
  test.each(FORMATS)('keeps all else of a file in %j', async (format) => {
    const saved = (middle: string) =>
      encodeText(`# café – €  \n${RUN}${middle}\n\t last =  x `.replaceAll('\n', format.lineEnd), format);
    const { bytes, codes } = await write(saved('-runbundles: gone;version=1,\\\n\told\n'));
    expect(codes).toEqual([]);
    expect(bytes).toEqual(saved(WRITTEN));
  });

  test.each([
    ['a last line end', RUN, RUN + WRITTEN],
    ['none', RUN.trimEnd(), RUN + WRITTEN],
    ['a last line that continues', `${RUN}x: 1,\\`, `${RUN}x: 1,\\\n\n${WRITTEN}`],
    [
      'the key in a comment and in a value',
      `${RUN}#-runbundles: a\nx: \\\n\t-runbundles: b\n`,
      `${RUN}#-runbundles: a\nx: \\\n\t-runbundles: b\n${WRITTEN}`,
    ],
  ])('appends after %s', async (_, before, after) => expect((await write(before)).saved).toBe(after));

  test('replaces a placeholder, and writes the attributes of -runbundles+', async () => {
    const decorator = '-runbundles+: t*;startlevel=7\n';
    const { saved, codes } = await write(`${RUN}${decorator}-runbundles: \${error;Resolve first}\n`);
    expect(codes).toEqual([]);
    expect(saved).toBe(RUN + decorator + WRITTEN.replace(/(t\w+;version='.*')/g, '$1;startlevel=7'));
    expect((await resolveIn(shop, saved, { check: true })).codes).toEqual([]);
  });

  test('keeps the order, attributes and indentation of the entries that stay', async () => {
    const { saved } = await write(
      `${RUN}-runbundles = \\\n  till;version='[0.9,1)';startlevel=20,\\\n  tax;version="[1.2.3,1.2.4)"`,
    );
    expect(saved).toBe(
      `${RUN}-runbundles = \\\n  till;version='[1.0.0,1.0.1)';startlevel=20,\\\n  tax;version='[1.2.3,1.2.4)',\\\n  money;version='[2.0.0,2.0.1)'`,
    );
  });

  test('leaves a file alone that is up to date, however it is laid out', async () => {
    const content = `${RUN}-runbundles: till;version="[1,1.0.1)", money;version='[2,2.0.1)',tax;version='[1.2.3,1.2.4)'\n`;
    expect(await write(content)).toMatchObject({ saved: content, text: expect.stringContaining('up to date') });
  });

  test('leaves a file alone that does not resolve', async () => {
    const content = `${RUN}-runrequires.more: bnd.identity;id=gone\n-runbundles: old\n`;
    expect(await write(content)).toMatchObject({
      saved: content,
      diagnostics: [{ code: 'missing-requirement', line: 4 }],
    });
  });

  test('gives start levels by -runstartlevel', async () => {
    const { saved } = await write(`${RUN}-runstartlevel: order=leastDependenciesLast, begin=100, step=5\n`);
    expect([...saved.matchAll(/(\w+);.*startlevel=(\d+)/g)].map((match) => match.slice(1).join())).toEqual([
      'till,100',
      'tax,105',
      'money,110',
    ]);
  });

  test('refuses where an included file would win', async () => {
    writeFiles(shop, { 'base.bndrun': '-runbundles: old' });
    expect((await write(`${RUN}-include: base.bndrun\n`)).codes).toEqual(['runbundles-unwritable']);
    expect((await write(`${RUN}-include: ~base.bndrun\n`)).saved).toContain(WRITTEN);
  });

  test('writes odd names so that they read back, and no macro at all', async () => {
    const folder = folderWith(['till | I: tax', '"a b,\'c\\d" | E: tax']);
    const { saved } = await resolveIn(folder, RUN, { write: true });
    expect((await resolveIn(folder, saved, { check: true })).codes).toEqual([]);
    const hostile = folderWith(['till | I: tax', '"${system;touch x}" | E: tax']);
    expect(await resolveIn(hostile, RUN, { write: true })).toMatchObject({
      saved: RUN,
      codes: ['runbundles-unwritable'],
    });
  });
});

test('--check says what is out of date, and changes nothing', async () => {
  const stale = RUN + WRITTEN.replace('[2.0.0,2.0.1)', '[1.0.0,1.0.1)');
  expect(await resolveIn(shop, stale, { check: true })).toMatchObject({
    saved: stale,
    diagnostics: [
      {
        code: 'runbundles-outdated',
        line: 4,
        details: ["- money;version='[1.0.0,1.0.1)'", "+ money;version='[2.0.0,2.0.1)'"],
      },
    ],
  });
  expect((await resolveIn(shop, RUN + WRITTEN, { check: true })).codes).toEqual([]);
});

test('--graph loads nothing, and hostile names stay text', async () => {
  const hostile = '</title></svg><script>alert(1)</script><img src=x>';
  const folder = folderWith([`till | I: tax;x="${hostile}"`, `"${hostile}" | E: tax;x="${hostile}"`]);
  const graph = join(folder, 'out/wiring.html');
  expect((await resolveIn(folder, RUN, { graph })).codes).toEqual([]);
  const page = readFileSync(graph, 'utf8');
  expect(page.match(/<script|<img|<\/svg>|https?:/g)).toEqual(['</svg>', '<script']);
  expect(page).toContain('&lt;script&gt;alert(1)');
  expect(page.match(/data-needs="b\d+"/g)).toHaveLength(2);
});

test('a missing service names the component and its reference', async () => {
  const folder = folderWith(
    ['till | Service-Component: OSGI-INF/*.xml | Q: osgi.service;filter:="(objectClass=a.Siren)";effective:=active'],
    {
      'OSGI-INF/guard.xml': `<scr:component xmlns:scr="http://www.osgi.org/xmlns/scr/v1.3.0" name="a.Guard">
      <reference name="spare" interface="a.Siren" cardinality="0..1"/><reference name="log" interface="a.Log"/>
      <reference name="siren" interface="a.Siren"/></scr:component>`,
    },
  );
  expect((await resolveIn(folder, `${RUN}-resolve.effective: active`)).diagnostics).toMatchObject([
    {
      message:
        'nothing provides the service a.Siren, which the reference siren of the component a.Guard in till 1.0.0 needs',
    },
  ]);
});

test("a platform filter is read from the JAR, since bnd's indexes lack it", async () => {
  const folder = folderWith(['till | Eclipse-PlatformFilter: (osgi.os=plan9)']);
  const index = readFileSync(join(folder, 'index.xml'), 'utf8');
  writeFiles(folder, {
    'index.xml': index.replace(/<requirement namespace="eclipse.platform">.*?<\/requirement>/s, ''),
  });
  expect(readFileSync(join(folder, 'index.xml'), 'utf8')).not.toContain('plan9');
  expect((await resolveIn(folder, RUN)).codes).toEqual(['wrong-platform']);
});

test('-runrepos narrows the repositories, and -runpath and -distro lend their capabilities', async () => {
  const folder = folderWith(BUNDLES);
  writeBundles(join(folder, 'more'), ['money@3 | E: money;version=3']);
  const both = RUN.replace('index.xml', 'index.xml;name=main, more/index.xml;name=more');
  const money = async (line: string) => {
    const { runBundles, codes } = await resolveIn(folder, both + line);
    return [runBundles?.find(({ symbolicName }) => symbolicName === 'money')?.version, ...codes];
  };
  expect(await money('')).toEqual(['3.0.0']);
  expect(await money('-runrepos: main, mroe')).toEqual(['2.0.0', 'run-repository']);
  expect(await money('-runpath: money')).toEqual([undefined]);
  expect(await money("-distro: money;version='[2,3)'")).toEqual([undefined]);
  expect(await money('-runpath: money;version=4')).toEqual([undefined, 'run-bundle-missing']);
  expect(await money('-runfw: absent')).toEqual(['3.0.0', 'run-framework']);
  expect(await money('-resolve: never')).toEqual([undefined, 'resolve-forbidden']);
});

test('no mutation of a .bndrun file crashes', async () => {
  const sample = `${RUN}-runblacklist: osgi.identity;filter:='(&(osgi.identity=x)(version>=1))'\n-runproperties: a='b,c',d=e
-runsystempackages: p;version=1\n-augment: t*;version=@1;capability:='x;n:Long=1'\n-runstartlevel: begin=1\n${WRITTEN}`;
  await fuzz([sample], async (input) => {
    const { diagnostics } = await resolveIn(shop, Buffer.concat([input, Buffer.from('\n\n-standalone: index.xml')]), {
      check: true,
    });
    expect(diagnostics.filter(({ code }) => code === 'internal-error')).toEqual([]);
  });
}, 600_000);

test('the command gives runBundles as JSON, and its exit status', async () => {
  writeFiles(shop, { 'app.bndrun': RUN });
  expect(await cliJson(shop, ['resolve', 'app.bndrun'])).toMatchObject({
    status: 0,
    runBundles: [
      { symbolicName: 'money', version: '2.0.0' },
      { symbolicName: 'tax', version: '1.2.3.q' },
      { symbolicName: 'till' },
    ],
  });
  expect(await cliJson(shop, ['resolve', 'absent.bndrun'])).toMatchObject({
    status: 1,
    runBundles: [],
    diagnostics: [{ code: 'file-system' }],
  });
  expect((await cli(shop, ['resolve', 'app.bndrun', '--check', '--write'])).status).toBe(2);
});
