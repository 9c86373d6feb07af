import { cli, cliJson, tempFolder } from '../../test-support';

const WORKSPACE = {
  'cnf/build.bnd': 'Bundle-Vendor: cnf\n-includeresource.licence: LICENSE;literal=${owner}\nowner: Ada',
  'cart/bnd.bnd': '-include: ~a.bnd, b.bnd\nBundle-Vendor: first\nBundle-Vendor: own\n-includeresource: ${env;EXTRA;x}',
  'cart/a.bnd': 'Bundle-Vendor: a\n[old]Bundle-Vendor: old',
  'cart/b.bnd': '\nBundle-Vendor: ${owner} of ${p}',
};

test('explain shows each definition that won or lost', async () => {
  const { value, definitions } = await cliJson(tempFolder(WORKSPACE), ['explain', 'Bundle-Vendor', 'cart']);
  expect(value).toBe('Ada of cart');
  expect(definitions.map(({ file, line, fate }) => `${file}:${line} ${fate}`)).toEqual([
    'cart/b.bnd:2 wins',
    'cart/a.bnd:2 profile',
    'cart/bnd.bnd:3 included',
    'cart/a.bnd:1 tilde',
    'cart/bnd.bnd:2 repeated',
    'cnf/build.bnd:1 inherited',
  ]);
});

test('explain shows the merged parts of an instruction, and what they use', async () => {
  const { stdout } = await cli(`${tempFolder(WORKSPACE)}/cart`, ['explain', '-includeresource']);
  expect(stdout).toMatch(/^-includeresource = x\n {2}bnd.bnd:4 wins\n/);
  expect(stdout).toContain('-includeresource.licence = LICENSE;literal=Ada\n');
  expect(stdout).toMatch(/Its macros use\n.*build.bnd:3\n {4}owner: Ada\nIt reads\n {2}the variable EXTRA\n$/);
});

test('explain suggests the key that was meant', async () => {
  const { status, diagnostics } = await cliJson(tempFolder({ 'a.bnd': 'colour: red' }), ['explain', 'color', 'a.bnd']);
  expect([status, diagnostics]).toMatchObject([1, [{ code: 'key-missing', help: 'did you mean colour?' }]]);
});

test('macro works in a project, a workspace, a lone file and an empty folder', async () => {
  const workspace = tempFolder(WORKSPACE);
  const results = await Promise.all([
    cli(workspace, ['macro', '${bsn} in ${basename;${p_output}/..}', 'cart']),
    cli(workspace, ['macro', 'owner']),
    cli(tempFolder({ 'a.bnd': 'v: 1.2' }), ['macro', '${range;[==,+);${v}}', 'a.bnd']),
    cli(tempFolder(), ['macro', 'toupper;tea']),
  ]);
  expect(results.map(({ stdout }) => stdout)).toEqual(['cart in cart\n', 'Ada\n', '[1.2,2)\n', 'TEA\n']);
});

test('neither prints a password', async () => {
  const settings = '-connection-settings: server;id=a;password=${word}, server;id=b;password=pw1\nword: planted-secret';
  const folder = tempFolder({ 'a.bnd': settings });
  const explained = await cli(folder, ['explain', '-connection-settings', 'a.bnd', '--json']);
  const expanded = await cli(folder, ['macro', 'word', 'a.bnd']);
  expect(explained.stdout).toContain('password=***');
  expect(JSON.stringify([explained, expanded])).not.toMatch(/planted-secret|pw1/);
});
