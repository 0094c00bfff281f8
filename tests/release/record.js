// Records what a release promises to keep. Build first, and `npm run format` afterwards.
//
//   node tests/release/record.js schema           the API, after each release
//   node tests/release/record.js stores [FOLDER]  stores and a backup of the current format, until that format is released

import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSchema, lexicographicSortSchema, printSchema } from 'graphql';
import { backUp } from '../../dist/services/database/backup/operations.js';
import { collectGarbage } from '../../dist/services/database/maintenance/garbage.js';
import { Engine } from '../../dist/services/database/runtime/engine.js';
import { TYPE_DEFINITIONS } from '../../dist/services/gateway/graphql/type-definitions.js';
import { createLogger } from '../../dist/services/gateway/observability/logger.js';
import { resolveSettings } from '../../dist/services/gateway/settings.js';
import { openStore } from '../../dist/services/storage/open.js';
import { FORMAT } from '../../dist/services/storage/store.js';
import { startMongod } from '../support/mongod.js';
import { observe } from './observe.js';
import { fillSample, KEEP_ALL, startOn } from './sample.js';
import { compress, saveStore } from './stored-files.js';

const [what, FOLDER = fileURLToPath(new URL(`../fixtures/format-${FORMAT}`, import.meta.url))] = process.argv.slice(2);
const GRACE_MS = 1000;

/** Marks and sweeps, so that the heads have marks and the store has little garbage. */
async function collect(location) {
  const settings = resolveSettings({ ...KEEP_ALL, graceMs: GRACE_MS, workers: 1 });
  let time = Date.now();
  const engine = await Engine.start(await openStore(location), settings, createLogger('error'), () => time);
  for (let step = 0; step < 2; step++) {
    time += 2 * GRACE_MS;
    for (const { collection } of await engine.store.listHeads()) await collectGarbage(engine, collection);
  }
  await engine.close();
}

async function record(name, location) {
  const keys = await fillSample(location);
  await collect(location);
  await saveStore(location, FOLDER);
  const server = await startOn(location);
  const observed = await observe(server, keys).finally(server.close);
  writeFileSync(path.join(FOLDER, `${name}-expected.json`), `${JSON.stringify({ keys, observed })}\n`);
}

if (what === 'schema') {
  const released = printSchema(lexicographicSortSchema(buildSchema(TYPE_DEFINITIONS)));
  writeFileSync(new URL('released.graphql', import.meta.url), `${released}\n`);
} else if (what === 'stores') {
  mkdirSync(FOLDER, { recursive: true });
  const data = mkdtempSync(path.join(tmpdir(), 'xylem-fixture-'));
  const mongod = await startMongod();
  try {
    await record('embedded', { data });
    await record('mongodb', { mongodb: `${mongod.uri}/xylem` });
    const chunks = [];
    await backUp({ data }, async (bytes) => chunks.push(bytes));
    writeFileSync(path.join(FOLDER, 'backup.xylem.br'), compress(Buffer.concat(chunks)));
  } finally {
    await mongod.stop();
    rmSync(data, { recursive: true, force: true });
  }
} else throw new Error('say what to record: schema, or stores');
