import { parseClauses, splitList, type Clause } from '@nx-bnd/osgi';
import { portablePath } from './paths';

// Macros such as ${workspace} put the checkout's path into lists, and users cannot quote what they never wrote.
// So where a folder on the way to `base` has a separator in its name, that name is hidden while the list is read.

const SEPARATORS = /[,;'"]/g;
/** Unicode's private use area. */
const SHIFT = 0xe000;
const HIDDEN = /[\ue022\ue027\ue02c\ue03b]/g;

function hide(text: string, base: string): string {
  const names = portablePath(base).split('/');
  // As a path has them, and as ${fileuri} and a URL do. The name before it tells it from the user's own text.
  const spellings = names.flatMap((name, index) => {
    if (name.search(SEPARATORS) < 0) return [];
    const way = `${names[index - 1]}/${name}`;
    return [way, way.replaceAll(' ', '%20'), encodeURI(way)];
  });
  const masked = (way: string): string =>
    way.replace(SEPARATORS, (it) => String.fromCharCode(it.charCodeAt(0) + SHIFT));
  // From the end, so that the name before each is still as it was written.
  return spellings.reduceRight((result, way) => {
    const cut = way.indexOf('/');
    return result.replaceAll(way, () => way.slice(0, cut) + masked(way.slice(cut)));
  }, text);
}

const reveal = (text: string): string => text.replace(HIDDEN, (it) => String.fromCharCode(it.charCodeAt(0) - SHIFT));

/** As `parseClauses`, for text that may hold paths that lead through the folders above `base`. */
export function parseClausesAt(base: string, text: string): Clause[] {
  if (base.search(SEPARATORS) < 0) return parseClauses(text);
  return parseClauses(hide(text, base)).map(({ name, params, ...rest }) => ({
    ...rest,
    name: reveal(name),
    params: new Map([...params].map(([key, value]) => [reveal(key), reveal(value)])),
  }));
}

/** As `splitList`, for such text. */
export function splitListAt(base: string, text: string | undefined): string[] {
  return text === undefined || base.search(SEPARATORS) < 0 ? splitList(text) : splitList(hide(text, base)).map(reveal);
}
