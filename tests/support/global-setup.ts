import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { chromiumPath } from './chromium.ts';
import { hasMongod, startMongod } from './mongod.js';

export default async function setup(project) {
  const mongod = hasMongod() ? await startMongod() : undefined;
  const missing = [
    !mongod && 'MongoDB tests: there is no mongod on PATH or in MONGOD_BIN',
    !chromiumPath() && 'browser tests: there is no Chromium on PATH or in CHROMIUM_BIN',
    !process.env.XYLEM_CORPUS && 'corpus and W3C suites: XYLEM_CORPUS is not set',
  ].filter(Boolean);
  const warning = missing.map((line) => `!!! SKIPPED ${line}`).join('\n');
  // A project's own CI has all three, so there a skip means that its set-up is broken.
  if (warning && process.env.XYLEM_REQUIRE_ALL) {
    await mongod?.stop();
    throw new Error(warning);
  }

  const scratch = mkdtempSync(path.join(tmpdir(), 'xylem-tests-'));
  project.provide('scratch', scratch);
  project.provide('mongodb', mongod?.uri);
  return async () => {
    await mongod?.stop();
    rmSync(scratch, { recursive: true, force: true });
    if (warning) console.warn(`\n${warning}\n`);
  };
}
