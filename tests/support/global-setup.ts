// Runs once before all tests. It starts the MongoDB server that they share, and makes a folder for their files.

import { existsSync, mkdtempSync, readdirSync, rmSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { chromiumPath } from './chromium.ts';
import { hasMongod, startMongod } from './mongod.js';
import { hasPeer, howToFetch } from './peers.js';

const MEMORY_DISK = '/dev/shm';
const MEMORY_DISK_BYTES_NEEDED = 8e9;

/**
 * MongoDB creates and syncs about 30 files for each new store, which on a real disk takes up to a second. So its data
 * is kept in memory if there is plenty. No test cuts the power, so none can tell the difference.
 */
function newFolderForMongoDb() {
  const room = existsSync(MEMORY_DISK) ? statfsSync(MEMORY_DISK) : { bavail: 0, bsize: 0 };
  const isInMemory = room.bavail * room.bsize > MEMORY_DISK_BYTES_NEEDED;
  if (isInMemory) removeFoldersOfEndedRuns();
  return mkdtempSync(path.join(isInMemory ? MEMORY_DISK : tmpdir(), `xylem-tests-${process.pid}-`));
}

/** A run that is killed leaves its folder behind, where it would take up memory until the machine restarts. */
function removeFoldersOfEndedRuns() {
  for (const name of readdirSync(MEMORY_DISK)) {
    const pid = /^xylem-tests-(\d+)-/.exec(name)?.[1];
    if (!pid || existsSync(`/proc/${pid}`)) continue;
    try {
      rmSync(path.join(MEMORY_DISK, name), { recursive: true, force: true });
    } catch {
      // It belongs to another user.
    }
  }
}

export default async function setup(project) {
  const canRunMongod = hasMongod();
  const missing = [
    !canRunMongod && 'MongoDB tests: there is no mongod on PATH or in MONGOD_BIN',
    !chromiumPath() && 'browser tests: there is no Chromium on PATH or in CHROMIUM_BIN',
    !process.env.XYLEM_CORPUS && 'corpus and W3C suites: XYLEM_CORPUS is not set',
    !hasPeer('schxslt') && `comparisons with Saxon and SchXslt: ${howToFetch('saxon schxslt')}`,
  ].filter(Boolean);
  const warning = missing.map((line) => `!!! SKIPPED ${line}`).join('\n');
  // CI installs all of these, so a skip there means that its set-up is broken.
  if (warning && process.env.XYLEM_REQUIRE_ALL) throw new Error(warning);
  if (!canRunMongod && process.env.XYLEM_BOTH_STORES)
    throw new Error('XYLEM_BOTH_STORES needs a mongod on PATH or in MONGOD_BIN');

  const scratch = mkdtempSync(path.join(tmpdir(), 'xylem-tests-'));
  const mongoDbFolder = newFolderForMongoDb();
  // The test processes inherit this, for the further servers that some of them start.
  process.env.XYLEM_MONGOD_FOLDER = mongoDbFolder;
  const mongod = canRunMongod ? await startMongod() : undefined;
  project.provide('scratch', scratch);
  project.provide('mongodb', mongod?.uri);
  return async () => {
    await mongod?.stop();
    for (const folder of [scratch, mongoDbFolder]) rmSync(folder, { recursive: true, force: true });
    if (warning) console.warn(`\n${warning}\n`);
  };
}
