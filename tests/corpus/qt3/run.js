// Runs the QT3 cases whose set or name starts with one of the arguments, or all of them, and prints those that fail.
// Build first, and set XYLEM_CORPUS. With --plain, every rewrite is switched off. With --known, known failures are shown too.

import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { failureOf, readCases } from './cases.js';

const { values, positionals } = parseArgs({
  options: { plain: { type: 'boolean' }, known: { type: 'boolean' } },
  allowPositionals: true,
});
const known = JSON.parse(readFileSync(new URL('known-failures.json', import.meta.url), 'utf8')).flatMap(
  ({ cases }) => cases,
);
const isChosen = ({ set, name }) =>
  positionals.length === 0 || positionals.some((start) => set.startsWith(start) || name.startsWith(start));
const cases = readCases().filter(isChosen);
const cut = (text) => (cases.length === 1 ? text : text.replace(/\s+/g, ' ').trim().slice(0, 400));

let failed = 0;
for (const testCase of cases) {
  const found = failureOf(testCase, values.plain ? new Set() : undefined);
  if (found === undefined) continue;
  failed++;
  if (known.includes(testCase.name) && !values.known && cases.length > 1) continue;
  console.log(`${testCase.set} ${testCase.name}\n  query: ${cut(testCase.query)}`);
  console.log(`  wants: ${cut(JSON.stringify(testCase.expect))}\n  found: ${cut(found)}`);
}
console.log(`${cases.length - failed} of ${cases.length} pass`);
process.exitCode = failed > 0 ? 1 : 0;
