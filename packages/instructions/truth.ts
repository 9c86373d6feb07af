const FALSE_WORDS = ['', 'false', 'off', 'not'];

/** bnd's rule for flags: anything is true but nothing, `false`, `off` and `not`. A leading `!` negates. */
export function isTrue(text: string | undefined): boolean {
  if (text === undefined) return false;
  const [, negations, word] = /^([!\s]*)(.*)$/s.exec(text.trim().toLowerCase())!;
  if (word === '') return false;
  const isNegated = negations.replace(/\s/g, '').length % 2 === 1;
  return FALSE_WORDS.includes(word) === isNegated;
}

/** The rule of `${if}`, which is another: anything holds but nothing, `false` and zero. */
export function holds(text: string): boolean {
  return !['', 'false', '0', '0.0'].includes(text.trim().toLowerCase());
}
