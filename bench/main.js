// npm run bench [-- name...]: runs the named benchmarks, or all of them, and saves their figures in the results file.

import { cpus, totalmem } from 'node:os';
import { RESULTS_FILE, reportNote, saveSection } from './results.js';

const BENCHMARKS = [
  'basex',
  'scale',
  'joins',
  'numbering',
  'lookups',
  'schemas',
  'edits',
  'inserts',
  'rows',
  'memory',
  'fairness',
];

const chosen = process.argv.length > 2 ? process.argv.slice(2) : BENCHMARKS;
const unknown = chosen.find((name) => !BENCHMARKS.includes(name));
if (unknown) throw new Error(`there is no benchmark ${unknown}; there are: ${BENCHMARKS.join(', ')}`);

const machine = `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`;
console.log(`Times are in ms: the median, then the quartiles. Results are saved in ${RESULTS_FILE}.`);
for (const name of chosen) {
  console.log(`\n## ${name}`);
  reportNote(`Measured on ${new Date().toISOString().slice(0, 10)}: ${machine}.`);
  await import(`./${name}.js`);
  saveSection(name, BENCHMARKS);
}
