import { join } from 'node:path';
import { instructionsOf } from '@nx-bnd/instructions';
import { javac, jdkTool, run, tempFolder } from '../../../test-support';
import { buildBundle, writeBundle } from '../index';

test('Java loads the module, with the providers of its service files', async () => {
  const classes = javac({
    'shop/Till.java': 'package shop; public interface Till {}',
    'shop/Card.java': `package shop; public class Card implements Till {
      public static void main(String[] a) { System.out.print(java.util.ServiceLoader.load(Till.class).findFirst().isPresent()); } }`,
  });
  const base = tempFolder({
    'res/META-INF/services/shop.Till': 'shop.Card # by hand\nelsewhere.Cash\n',
    'res/web-pages/index.html': '',
    'res/old/enum/list.txt': '',
  });
  const instructions = instructionsOf(
    {
      'Bundle-SymbolicName': 'shop',
      'Main-Class': 'elsewhere.Main',
      '-exportcontents': '*',
      '-includeresource': 'res',
      '-metainf-services': 'none',
      '-jpms-module-info': '',
      'Provide-Capability': 'osgi.serviceloader;osgi.serviceloader=shop.Till',
      'Require-Capability': 'osgi.serviceloader;filter:="(osgi.serviceloader=shop.Till)"',
    },
    { base },
  );
  const { value, diagnostics } = await buildBundle({ instructions, content: [classes] });
  expect(diagnostics.filter(({ code }) => code === 'module-class-outside')).toHaveLength(2);
  await writeBundle(value!, join(base, 'shop.jar'));
  expect(await run(jdkTool('java'), ['-p', 'shop.jar', '-m', 'shop/shop.Card'], { cwd: base })).toMatchObject({
    stdout: 'true',
    stderr: '',
  });
});
