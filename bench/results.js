// Prints what a benchmark reports, and saves it as that benchmark's section of the results file.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const RESULTS_FILE =
  process.env.XYLEM_BENCH_RESULTS ?? fileURLToPath(new URL('../docs/benchmark-results.md', import.meta.url));

/** These settings are good for tuning, but what they give must not replace the published figures. */
const TUNING = ['XYLEM_BENCH_ONLY', 'XYLEM_BENCH_PEER_TIMES', 'XYLEM_BENCH_SCALE'];
export const IS_SAVED = Boolean(process.env.XYLEM_BENCH_RESULTS) || !TUNING.some((name) => process.env[name]);

const INTRODUCTION = `# Benchmark results

\`npm run bench\` writes this file, and \`npm run bench -- NAME\` replaces one section of it.
[Performance](performance.md) explains the method and sums up the results.

Times are in milliseconds. \`1.3 (1.2–1.4)\` is a median, followed by the lower and upper quartiles.
`;

/** The paragraphs and tables that the running benchmark has reported so far. */
let reported = [];
let hasFigures = false;

export function reportNote(text) {
  console.log(`\n${text}`);
  reported.push(text);
}

/** Columns are padded as the formatter pads them, so that lint accepts the results file as it is written. */
export function reportTable(title, header, rows) {
  const table = [header, ...rows].map((cells) => cells.map(String));
  const widths = header.map((_, column) => Math.max(3, ...table.map((cells) => cells[column].length)));
  table.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  const lines = table.map((cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`);
  reportNote(`### ${title}\n\n${lines.join('\n')}`);
  hasFigures = true;
}

/** Names the questions that a table leaves out, because someone failed on them or the answers differed. */
export function reportFaults(results) {
  for (const { label, fault } of results) if (fault) reportNote(`No figures for ${label}: ${fault}.`);
}

/**
 * Replaces the section `name` by what has been reported since the last call, and keeps the other sections, sorted as
 * in `order`. A benchmark that was skipped altogether has reported no table, and its earlier figures stay.
 */
export function saveSection(name, order, file = RESULTS_FILE) {
  if (hasFigures) {
    const earlier = existsSync(file) ? readFileSync(file, 'utf8').split(/^(?=## )/m) : [];
    const sections = new Map(earlier.map((text) => [/^## (\S+)/.exec(text)?.[1], `${text.trimEnd()}\n`]));
    sections.set(name, `## ${name}\n\n${reported.join('\n\n')}\n`);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, [INTRODUCTION, ...order.flatMap((each) => sections.get(each) ?? [])].join('\n'));
  }
  [reported, hasFigures] = [[], false];
}
