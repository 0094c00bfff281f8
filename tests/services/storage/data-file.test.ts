// lmdb maps its file into memory, so a missed fault here ends the process with SIGBUS.

import { closeSync, openSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { open } from 'lmdb';
import { expect, it } from 'vitest';
import { currentCommit } from '../../../services/storage/embedded/pages.ts';
import { openStore } from '../../../services/storage/open.ts';
import { loadStore } from '../../release/stored-files.js';
import { scratchPath } from '../../support/server.ts';
import { xylem } from '../../system/faults/server-process.js';

async function sampleStore() {
  const data = scratchPath();
  await loadStore({ data }, 'tests/fixtures/format-1');
  return { data, file: path.join(data, 'xylem.mdb') };
}

it.each([
  ['emptied', () => Buffer.alloc(0), 'is empty'],
  ['cut in its header', (bytes) => bytes.subarray(0, 100), 'is cut short'],
  ['cut after one page', (bytes) => bytes.subarray(0, 4096), 'is cut short'],
  ['cut after its headers', (bytes) => bytes.subarray(0, 8192), 'is cut short'],
  ['cut in half', (bytes) => bytes.subarray(0, bytes.length / 2 + 1), 'is cut short'],
  ['filled with zeros', (bytes) => Buffer.alloc(bytes.length), 'is damaged'],
])('names a file that was %s, and leaves it alone', async (_, damage, fault) => {
  const { data, file } = await sampleStore();
  const damaged = damage(readFileSync(file));
  writeFileSync(file, damaged);
  await expect(openStore({ data })).rejects.toThrow(new RegExp(`^${file} ${fault}.*xylem restore`));
  expect(readFileSync(file).equals(damaged)).toBe(true);
});

it('gives the commands an exit code for it', async () => {
  const { data, file } = await sampleStore();
  truncateSync(file, 100_000);
  for (const args of [['verify'], ['query', '/*']])
    expect(await xylem([...args, '--data', data])).toMatchObject({ code: 3, stderr: expect.stringContaining(file) });
});

it('opens a file that lacks only free pages, and refuses it once it lacks a used one', async () => {
  const data = scratchPath();
  const file = path.join(data, 'xylem.mdb');
  const bytes = Buffer.alloc(300_000, 'kept');
  const store = await openStore({ data });
  await store.writeBlocks('c', [{ address: 's/nodes/0', about: {}, bytes }]);
  await store.close();
  // lmdb never writes the pages that a transaction both takes and frees.
  const root = open({ path: file, noSubdir: true });
  const blocks = root.openDB('blocks', { encoding: 'binary' });
  for (let round = 0; round < 4; round++) root.transactionSync(() => blocks.putSync('small', Buffer.of(round)));
  root.transactionSync(() => {
    blocks.putSync('passing', Buffer.alloc(1 << 20));
    blocks.removeSync('passing');
  });
  await root.close();
  const descriptor = openSync(file, 'r');
  const { pageCount, pageBytes } = currentCommit(descriptor);
  closeSync(descriptor);
  expect(statSync(file).size).toBeLessThan(pageCount * pageBytes);

  const reopened = await openStore({ data });
  expect((await reopened.readBlocks(['s/nodes/0']))[0].equals(bytes)).toBe(true);
  await reopened.close();
  truncateSync(file, bytes.length);
  await expect(openStore({ data })).rejects.toThrow('is cut short');
});

it('notices a file that is cut short while it is open', async () => {
  const { data, file } = await sampleStore();
  const store = await openStore({ data });
  truncateSync(file, 100_000);
  await expect(store.listHeads()).rejects.toThrow(`${file} was cut short while in use`);
  await expect(store.deleteOwners('notes', ['x'])).rejects.toThrow('cut short');
  await store.close();
});
