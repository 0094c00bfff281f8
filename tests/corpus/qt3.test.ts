// The W3C's XQuery suite. It runs in a process of its own, since it sets the engine's time and memory budgets.

import { execFile } from 'node:child_process';
import { expect, inject, it } from 'vitest';
import { CORPUS } from '../support/corpus.ts';
import { anyStore, useServer } from '../support/server.ts';

const TIMEOUT_MS = 900_000;
const server = useServer(anyStore);

/** The runner fails on a failure that is not listed in known-failures.json, and on a listed case that passes. */
async function runSuite(...args) {
  const { error, stdout, stderr } = await new Promise((resolve) => {
    const done = (error, stdout, stderr) => resolve({ error, stdout, stderr });
    execFile(process.execPath, ['tests/corpus/qt3/run.js', ...args], { timeout: TIMEOUT_MS }, done);
  });
  expect(error, stdout + stderr).toBeNull();
  const [, passed, total] = /^(\d+) of (\d+) pass$/m.exec(stdout).map(Number);
  return { passed, total };
}

it.skipIf(!CORPUS || inject('isMongoDbPass'))(
  'passes QT3, but for the known failures',
  { timeout: TIMEOUT_MS },
  async () => {
    const { passed, total } = await runSuite();
    expect(total).toBeGreaterThan(20_000);
    expect(passed / total).toBeGreaterThan(0.995);
  },
);

it.skipIf(!CORPUS)('gives the same outcomes through the GraphQL API', { timeout: TIMEOUT_MS }, async () => {
  expect((await runSuite('--url', server.url, '--sample', '40')).total).toBeGreaterThan(400);
  expect((await runSuite('--url', server.url, 'prod-ModuleImport')).total).toBeGreaterThan(50);
});
