// Sorts the test files into groups for the Vitest configurations, by what they import and use.

import { readFileSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';

const RELATIVE_IMPORT = /(?:from |import\(|import )'(\.[^']*)'/g;

/** `npm run test:unit` leaves these out although they need no build, because each takes many seconds. */
const SLOW_WITHOUT_BUILD = [
  'tests/corpus/**',
  'tests/system/**',
  'tests/project/**',
  'tests/**/*{differential,-cost}.test.ts',
  'tests/workers/edit/overlay.test.ts',
  'tests/workers/query/{growth,spellings,large-sets}.test.ts',
];

const testFiles = (ignore = []) => globSync('tests/**/*.test.ts', { ignore: ['**/node_modules/**', ...ignore] });

/** Whether a file, or any file of the tests that it imports, loads compiled code or asks for the shared MongoDB. */
function needsBuildOrServer(file, seen = new Set()) {
  if (seen.has(file)) return false;
  seen.add(file);
  const text = readFileSync(file, 'utf8');
  if (/\bdist\/|\binject\(|\bstartMongod\b/.test(text)) return true;
  return Array.from(text.matchAll(RELATIVE_IMPORT), ([, specifier]) => path.posix.join(file, '..', specifier))
    .filter((imported) => /^tests\/.*\.[jt]s$/.test(imported))
    .some((imported) => needsBuildOrServer(imported, seen));
}

export const unitTestFiles = () => testFiles(SLOW_WITHOUT_BUILD).filter((file) => !needsBuildOrServer(file));

export const filesUsingAnyStore = () => testFiles().filter((file) => /\banyStore\b/.test(readFileSync(file, 'utf8')));
