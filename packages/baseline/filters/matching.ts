const VERSION = /^(\d+\.\d+\.\d+)(\.[\w-]+)?$/;

/** Without type arguments, and without the version that PDE appends to a bundle's name. */
function normalize(argument: string): string {
  let depth = 0;
  const erased = [...argument].filter((it) => (it === '<' ? depth++ < 0 : it === '>' ? depth-- < 0 : depth === 0));
  const text = erased.join('').replace(/\s/g, '');
  return (
    VERSION.exec(text)?.[1] ??
    text
      .replace(/_\d+\.\d+\.\d+.*/, '')
      .replace('...', '[]')
      .replaceAll('$', '.')
  );
}

/** `Cart` and `Cart.Line` are simple here, and `acme.Cart` is qualified. */
function abbreviates(short: string, long: string): boolean {
  return (short[0] !== short[0]?.toLowerCase() || /^[^.\d][^.]*$/.test(short)) && long.endsWith(`.${short}`);
}

/** A simple name matches a qualified one, in either direction, also among the parameters of a method. */
export function sameArgument(left: string, right: string): boolean {
  const [lefts, rights] = [left, right].map((argument) => normalize(argument).split(/[(,]/));
  // Class files hold the erasure of a parameter such as `T`, and PDE writes the variable.
  const isVariable = (name: string, index: number): boolean => index > 0 && /^[A-Z]\d?\W*$/.test(name);
  const sameName = (name: string, index: number): boolean =>
    name === rights[index] ||
    abbreviates(name, rights[index]) ||
    abbreviates(rights[index], name) ||
    (isVariable(name, index) && rights[index] !== ')');
  return lefts.length === rights.length && lefts.every(sameName);
}
