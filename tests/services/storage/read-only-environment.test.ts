// Xylem's own reader of lmdb's file, against lmdb.

import { spawn } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { LmdbEnvironment } from '../../../services/storage/embedded/lmdb-environment.ts';
import { ReadOnlyEnvironment } from '../../../services/storage/embedded/read-only-environment.ts';
import { openStore } from '../../../services/storage/open.ts';
import { scratchPath } from '../../support/server.ts';

const PIECES = ['a', 'ab', 'b/', '~', '\x7f', 'é', '검색', '🌳', ' ', 'long'.repeat(20)];

async function opened(Kind, file, openTables) {
  const [environment, tables] = await Kind.open(file, openTables);
  onTestFinished(() => environment.close());
  return { environment, ...tables };
}

it('finds the same keys and values as lmdb, from empty tables to deep ones', async () => {
  const random = seeded(1);
  const folder = scratchPath();
  mkdirSync(folder);
  const openTables = (open) => ({ bytes: open('bytes', 'binary', true), pairs: open('pairs', 'json', true) });
  const real = await opened(LmdbEnvironment, path.join(folder, 'xylem.mdb'), openTables);
  const ours = await opened(ReadOnlyEnvironment, path.join(folder, 'xylem.mdb'), openTables);
  const word = () => Array.from({ length: 1 + random.below(6) }, () => random.pick(PIECES)).join('');
  for (const count of [0, 5, 6000]) {
    await real.environment.write('visible', () => {
      for (let made = 0; made < count; made++) {
        real.bytes.put(word(), Buffer.alloc(random.pick([0, 1, 300, 2030, 9000]), made));
        real.pairs.put([random.pick(PIECES), word()], { made });
        real.bytes.remove(word());
      }
    });
    const words = Array.from({ length: 200 }, word);
    const survey = ({ environment, bytes, pairs }) =>
      environment.read(() => [
        bytes.keys(),
        words.map((key) => [bytes.get(key)?.toString('base64'), pairs.get([PIECES[0], key])]),
        words.slice(0, 20).map((key) => bytes.keys({ start: key, end: `${key}~` })),
        PIECES.map((first) => pairs.keys({ start: [first, ''], end: [first, '~'] })),
      ]);
    expect(await survey(ours)).toEqual(await survey(real));
  }
});

it('reads nothing wrong while another process keeps reusing pages', async () => {
  const data = scratchPath();
  await (await openStore({ data })).close();
  const { blocks } = await opened(ReadOnlyEnvironment, path.join(data, 'xylem.mdb'), (open) => ({
    blocks: open('blocks', 'binary'),
  }));
  const script = `
    import { openStore } from './dist/services/storage/open.js';
    const store = await openStore({ data: process.argv[1] });
    for (let n = 0; n < 250; n++) {
      const block = (_, key) => ({ address: n + '/nodes/' + key, bytes: Buffer.alloc(1 + key * 900, n) });
      await store.writeBlocks('c', Array.from({ length: 20 }, block));
      await store.deleteOwners('c', [String(n - 10)]);
    }
    await store.close();`;
  const writer = spawn(process.execPath, ['--input-type=module', '-e', script, data], { stdio: 'inherit' });
  onTestFinished(() => writer.kill());
  const seen = new Set();
  while (writer.exitCode === null && writer.signalCode === null) {
    for (const address of blocks.keys()) {
      const [owner, , key] = address.split('/').map(Number);
      const isRight = blocks.get(address)?.equals(Buffer.alloc(1 + key * 900, owner));
      if (isRight !== undefined) seen.add(isRight);
    }
    await nextTurn();
  }
  expect([writer.exitCode, seen]).toEqual([0, new Set([true])]);
});
