import { scanClass } from './index';

/** The class is put together here, since only a javac of Java 21 or later writes such a constant. */
function classDescribing(factory: string, name: string) {
  const u2 = (...values: number[]) => Buffer.from(values.flatMap((it) => [it >> 8, it & 0xff]));
  const text = (value: string) => Buffer.concat([Buffer.of(1), u2(value.length), Buffer.from(value)]);
  const constant = (tag: number, ...references: number[]) => Buffer.concat([Buffer.of(tag), u2(...references)]);
  const pool = [
    ...[text('shop/Cart'), constant(7, 1), text('java/lang/Object'), constant(7, 3)],
    ...[text('java/lang/constant/ClassDesc'), constant(7, 5), text(factory)],
    ...[text('(Ljava/lang/String;)Ljava/lang/constant/ClassDesc;'), constant(12, 7, 8), constant(11, 6, 9)],
    ...[Buffer.concat([Buffer.of(15, 6), u2(10)]), text(name), constant(8, 12), text('BootstrapMethods')],
  ];
  const bootstraps = u2(14, 0, 10, 1, 11, 2, 11, 13);
  return Buffer.concat([u2(0xcafe, 0xbabe, 0, 65, pool.length + 1), ...pool, u2(1, 2, 4, 0, 0, 0, 1), bootstraps]);
}

test.each([
  ['of', 'paint.Palette$Colour', ['paint']],
  ['ofDescriptor', 'Lpaint/Colour;', ['paint']],
  ['of', 'shop.Size', []],
  ['nested', 'paint.Colour', []],
])('a dynamic constant that calls ClassDesc.%s with %s needs %j', (factory, name, packages) => {
  const { referred } = scanClass(classDescribing(factory, name), { origin: 'Cart.class' }).traits;
  expect(referred.filter((it) => !it.startsWith('java.'))).toEqual(packages);
});
