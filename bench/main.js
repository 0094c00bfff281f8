// npm run bench [-- name...]: runs the named benchmarks, or all of them, and saves their figures in the results file.

import { cpus, totalmem } from 'node:os';
import { IS_SAVED, RESULTS_FILE, reportNote, saveSection } from './results.js';

/** The name `xquery` stands for all of these. */
const XQUERY_BENCHMARKS = ['xmark', 'xmark-reports', 'xmark-growth', 'records', 'first-runs'];
const BENCHMARKS = [
  'basex',
  ...XQUERY_BENCHMARKS,
  'models',
  'scale',
  'joins',
  'numbering',
  'lookups',
  'search',
  'schemas',
  'rules',
  'edits',
  'inserts',
  'rows',
  'memory',
  'fairness',
];

const named = process.argv.slice(2).flatMap((name) => (name === 'xquery' ? XQUERY_BENCHMARKS : name));
const chosen = named.length > 0 ? named : BENCHMARKS;
const unknown = chosen.find((name) => !BENCHMARKS.includes(name));
if (unknown) throw new Error(`there is no benchmark ${unknown}; there are: ${BENCHMARKS.join(', ')}`);

const machine = `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`;
console.log('Times are in ms: the median, then the quartiles.');
console.log(IS_SAVED ? `Results are saved in ${RESULTS_FILE}.` : 'This run is for tuning, so results are not saved.');
for (const name of chosen) {
  console.log(`\n## ${name}`);
  reportNote(`Measured on ${new Date().toISOString().slice(0, 10)}: ${machine}.`);
  if (process.env.XYLEM_BENCH_PEER_TIMES && XQUERY_BENCHMARKS.includes(name))
    reportNote("The peers' times may be remembered from an earlier run.");
  const start = performance.now();
  await import(`./${name}.js`);
  console.log(`\n${name} took ${Math.round((performance.now() - start) / 1000)} s.`);
  if (IS_SAVED) saveSection(name, BENCHMARKS);
}
