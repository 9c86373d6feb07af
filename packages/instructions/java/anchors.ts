import { isLineEnd } from './character-class';

/** A test of the place between two characters. `from` is where the search began. */
export type PositionTest = (text: string, position: number, from: number) => boolean;

function lineEndLength(text: string, position: number, isUnix: boolean): number {
  if (isUnix) return text[position] === '\n' ? 1 : 0;
  if (text[position] === '\n' && text[position - 1] === '\r') return 0;
  return text.startsWith('\r\n', position) ? 2 : isLineEnd(text.charCodeAt(position)) ? 1 : 0;
}

export function startAnchor(isMultiline: boolean, isUnix: boolean): PositionTest {
  if (!isMultiline) return (_text, position) => position === 0;
  return (text, position) => {
    if (position === text.length) return false;
    if (position === 0 || text[position - 1] === '\n') return true;
    return !isUnix && lineEndLength(text, position - 1, false) === 1;
  };
}

/** Unlike JavaScript's, Java's `$` also matches before the last line end. */
export function endAnchor(isMultiline: boolean, isUnix: boolean): PositionTest {
  return (text, position) => {
    const length = lineEndLength(text, position, isUnix);
    return position + length === text.length || (isMultiline && length > 0);
  };
}

export function isWordBoundary(text: string, position: number): boolean {
  const isWord = (character: string | undefined): boolean =>
    character !== undefined && /[\p{L}\p{Nd}_]/u.test(character);
  return isWord(text[position - 1]) !== isWord(text[position]);
}
