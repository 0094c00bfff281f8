// Runs the QT3 cases whose set or name starts with one of the arguments, or all of them. Build first, and set
// XYLEM_CORPUS. It exits with 1 if a case fails and is not in known-failures.json, or passes and is.
//
//   --plain     switches every rewrite off
//   --known     shows the known failures too
//   --url URL   runs each case through this server too, whose store must be empty, and compares the two outcomes
//   --sample N  takes one case in N, the same ones every time

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { failureOf, readCases } from './cases.js';
import { ApiRunner } from './through-api.js';

const { values, positionals } = parseArgs({
  options: {
    plain: { type: 'boolean' },
    known: { type: 'boolean' },
    url: { type: 'string' },
    sample: { type: 'string', default: '1' },
  },
  allowPositionals: true,
});
const api = values.url && new ApiRunner(values.url);
const listed = JSON.parse(readFileSync(new URL('known-failures.json', import.meta.url), 'utf8'));
const known = new Set(listed[api ? 'api' : 'engine'].flatMap(({ cases }) => cases));

const isNamed = ({ set, name }) =>
  positionals.length === 0 || positionals.some((start) => set.startsWith(start) || name.startsWith(start));
const isSampled = ({ name }) => createHash('sha256').update(name).digest().readUInt32BE() % values.sample === 0;
const cases = readCases().filter((testCase) => isNamed(testCase) && isSampled(testCase));
const cut = (text) => (cases.length === 1 ? text : text.replace(/\s+/g, ' ').trim().slice(0, 400));

let [failed, unexpected] = [0, 0];
for (const testCase of cases) {
  const { set, name, query, expect } = testCase;
  const found = api ? await api.differenceOf(testCase) : failureOf(testCase, values.plain ? new Set() : undefined);
  const isExpected = known.has(name) === (found !== undefined);
  if (!isExpected) unexpected++;
  if (found === undefined) {
    if (!isExpected) console.log(`${set} ${name} passes now; take it out of known-failures.json`);
    continue;
  }
  failed++;
  if (isExpected && !values.known && cases.length > 1) continue;
  console.log(
    `${set} ${name}\n  query: ${cut(query)}\n  wants: ${cut(JSON.stringify(expect))}\n  found: ${cut(found)}`,
  );
}
console.log(`${cases.length - failed} of ${cases.length} pass`);
process.exitCode = unexpected > 0 ? 1 : 0;
