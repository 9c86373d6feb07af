/** Each label with its lines beside it, or `none`. */
export function labelledLines(rows: readonly (readonly [label: string, lines: readonly string[]])[]): string {
  const width = Math.max(...rows.map(([label]) => label.length)) + 2;
  return rows
    .flatMap(([label, lines]) =>
      (lines.length > 0 ? lines : ['none']).map((line, index) => (index ? '' : label).padEnd(width) + line),
    )
    .join('\n');
}
