// npm run bench [-- name...]: runs the named benchmarks, or all of them.

import { cpus, totalmem } from 'node:os';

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

console.log(`${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`);
console.log('Times are in ms: the median, then the quartiles.');
for (const name of chosen) await import(`./${name}.js`);
