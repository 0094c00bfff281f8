// A chart of ratios as SVG, on a logarithmic scale around 1.

import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { IS_SAVED, RESULTS_FILE, reportNote } from './results.js';

const LABEL_WIDTH = 340;
const PLOT_WIDTH = 420;
const ROW_HEIGHT = 22;
const TOP = 56;
const TICKS = [0.1, 0.3, 1, 3, 10, 30, 100, 300];
const COLOURS = ['#2f7d4f', '#d08a1d', '#4a6fb5'];

const escaped = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

function xOf(ratio) {
  const [least, greatest] = [TICKS[0], TICKS.at(-1)];
  const share = Math.log(Math.min(Math.max(ratio, least), greatest) / least) / Math.log(greatest / least);
  return Math.round(LABEL_WIDTH + share * PLOT_WIDTH);
}

/** `series` has, by name, a ratio for each label. The chart is saved beside the results file, which shows it. */
export function drawChart(name, title, labels, series) {
  if (!IS_SAVED) return;
  const folder = path.join(path.dirname(RESULTS_FILE), 'charts');
  const [width, bottom] = [LABEL_WIDTH + PLOT_WIDTH + 20, TOP + labels.length * ROW_HEIGHT];
  const text = (x, y, content, more = '') => `<text x="${x}" y="${y}"${more}>${escaped(content)}</text>`;
  const grid = TICKS.flatMap((tick) => [
    `<path d="M${xOf(tick)} ${TOP - 4}V${bottom}" stroke="${tick === 1 ? '#333' : '#ddd'}"/>`,
    text(xOf(tick), bottom + 14, `${tick}×`, ' text-anchor="middle"'),
  ]);
  const names = labels.map((label, row) =>
    text(LABEL_WIDTH - 8, TOP + row * ROW_HEIGHT + 12, label, ' text-anchor="end"'),
  );
  const thickness = Math.floor((ROW_HEIGHT - 6) / Object.keys(series).length);
  const bars = Object.entries(series).flatMap(([seriesName, ratios], index) => [
    text(LABEL_WIDTH + index * 140, 42, `■ ${seriesName}`, ` fill="${COLOURS[index]}"`),
    ...ratios.map((ratio, row) => {
      const y = TOP + row * ROW_HEIGHT + index * thickness;
      return `<path d="M${xOf(1)} ${y}H${xOf(ratio)}v${thickness}H${xOf(1)}z" fill="${COLOURS[index]}"/>`;
    }),
  ]);
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${bottom + 24}" font-family="sans-serif" font-size="12">`,
    `<title>${escaped(title)}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(10, 20, title, ' font-size="14" font-weight="bold"'),
    ...grid,
    ...names,
    ...bars,
    '</svg>\n',
  ];
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, `${name}.svg`), svg.join('\n'));
  reportNote(`![${title}](charts/${name}.svg)`);
}
