import { write } from './tools.mjs';

const SERIES = [
  ['bnd, fresh JVM', 'fresh', '#9aa5b1'],
  ['bnd, warm JVM', 'warm', '#5b7fa6'],
  ['nx-bnd', 'ours', '#e07b39'],
];
const [LEFT, BAR, WIDTH, ROW] = [190, 14, 430, 58];

/** One group of bars for each job, scaled to its slowest tool. */
export function writeChart(file, rows) {
  const legend = SERIES.map(
    ([label, , colour], index) =>
      `<rect x="${LEFT + index * 150}" y="12" width="12" height="12" fill="${colour}"/><text x="${LEFT + index * 150 + 18}" y="23">${label}</text>`,
  );
  const groups = rows.flatMap((row, index) => {
    const top = 42 + index * ROW;
    const longest = Math.max(...SERIES.map(([, key]) => row[key]));
    const bars = SERIES.map(([, key, colour], position) => {
      const [y, width] = [top + position * (BAR + 1), Math.round((row[key] / longest) * WIDTH)];
      return `<rect x="${LEFT}" y="${y}" width="${width}" height="${BAR}" fill="${colour}"/><text x="${LEFT + width + 6}" y="${y + 11}">${Math.round(row[key])} ms</text>`;
    });
    return [`<text x="${LEFT - 10}" y="${top + 27}" text-anchor="end">${row.label}</text>`, ...bars];
  });
  const size = `width="${LEFT + WIDTH + 80}" height="${42 + rows.length * ROW}"`;
  const open = `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12" fill="#1f2933">`;
  write(file, [open, `<rect ${size} fill="#fff"/>`, ...legend, ...groups, '</svg>', ''].join('\n'));
}
