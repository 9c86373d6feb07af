/** For patterns whose only wildcard is `*`, which most are. Taking each part as early as it fits needs no backtracking. */
export function wildcardMatcher(pattern: string): (text: string) => boolean {
  const [head, ...middle] = pattern.split('*');
  const tail = middle.pop();
  if (tail === undefined) return (text) => text === head;
  return (text) => {
    if (!text.startsWith(head) || !text.endsWith(tail)) return false;
    let offset = head.length;
    for (const part of middle) {
      offset = text.indexOf(part, offset);
      if (offset < 0) return false;
      offset += part.length;
    }
    return offset <= text.length - tail.length;
  };
}
