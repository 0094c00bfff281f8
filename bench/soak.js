// node bench/soak.js [kills] [seed]: `kill -9` a server under load, 200 times on each store, and then verify the store.
// Build first. XYLEM_BENCH_STORE picks one store.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { startMongod } from '../tests/support/mongod.js';
import { killRepeatedly } from '../tests/system/faults/kills.js';
import { flagsOf, xylem } from '../tests/system/faults/server-process.js';

const [kills = 200, seed = 1] = process.argv.slice(2).map(Number);

for (const store of ['embedded', 'mongodb'].filter((name) => name === (process.env.XYLEM_BENCH_STORE ?? name))) {
  const mongod = store === 'mongodb' ? await startMongod() : undefined;
  const location = mongod ? { mongodb: mongod.uri } : { data: mkdtempSync(path.join(tmpdir(), 'xylem-soak-')) };
  try {
    const onKill = (tally) => tally.kills % 10 === 0 && console.error(store, JSON.stringify(tally));
    const tally = await killRepeatedly(location, { kills, seed, onKill });
    const { code, stdout, stderr } = await xylem(['verify', ...flagsOf(location)]);
    console.log(`${store}: ${JSON.stringify(tally)}\n${stdout}${stderr}`);
    if (code !== 0) process.exitCode = 1;
  } finally {
    await mongod?.stop();
    if (location.data) rmSync(location.data, { recursive: true, force: true });
  }
}
