import { unzip } from '../test-support';
import { NxWorkspace } from './support';

test("generating is a cached task, and a change of the generator's input rebuilds", async () => {
  const workspace = new NxWorkspace({
    'cnf/build.bnd': 'Bundle-Version: 1.0.0.${tstamp}',
    'cart/bnd.bnd': 'src: src, src-gen\n-generate: model/*.txt; output=src-gen/; system="node make.js"',
    'cart/make.js': `const fs = require('fs');
      fs.mkdirSync('src-gen/cart');
      for (const name of fs.readFileSync('model/names.txt', 'utf8').split(' '))
        fs.writeFileSync('src-gen/cart/' + name + '.java', 'package cart; class ' + name + ' {}');`,
    'cart/model/names.txt': 'Item Price',
    'cart/src/cart/Cart.java': 'package cart; public class Cart { Item item; }',
  });
  const bundle = async () => (await workspace.nx('run cart:bundle')).cached;
  const classes = async () =>
    [...(await unzip(workspace.path('cart/generated/cart.jar'))).keys()].filter((path) => path.endsWith('.class'));
  const all = ['cart:bundle', 'cart:compile', 'cart:generate'];

  expect(await bundle()).toEqual([]);
  expect(await classes()).toEqual(['cart/Cart.class', 'cart/Item.class', 'cart/Price.class']);

  for (const folder of ['src-gen', 'bin', 'generated']) workspace.remove(`cart/${folder}`);
  expect(await bundle()).toEqual(all);
  expect(workspace.exists('cart/src-gen/cart/Price.java')).toBe(true);

  workspace.write({ 'cart/model/names.txt': 'Item Tax' });
  expect(await bundle()).toEqual([]);
  expect(await classes()).toEqual(['cart/Cart.class', 'cart/Item.class', 'cart/Tax.class']);
});
