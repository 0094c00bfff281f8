// The contract that both stores keep.

import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { open } from 'lmdb';
import { MongoClient } from 'mongodb';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { SharedReads } from '../../../services/storage/mongo/shared-reads.ts';
import { openStore } from '../../../services/storage/open.ts';
import { onEachStore } from '../../support/server.ts';

const head = (version, commit = null, collection = 'c') => ({ collection, version, commit, mark: null });
const block = (address, bytes = Buffer.from(address)) => ({ address, about: {}, bytes });

async function stampFormat({ data, mongodb }, format) {
  if (mongodb) {
    const client = new MongoClient(mongodb);
    await client.db().collection('meta').updateOne({ _id: 'store' }, { $set: { format } }, { upsert: true });
    await client.close();
  } else {
    const root = open({ path: path.join(data, 'xylem.mdb'), noSubdir: true });
    await root.openDB('meta', { encoding: 'json' }).put('format', format);
    await root.close();
  }
}

onEachStore('the store', (newStore) => {
  let location;
  let store;
  beforeEach(async () => {
    location = newStore();
    store = await openStore(location);
  });
  afterEach(() => store.close());

  it('swaps a head only from the version before it', async () => {
    expect(await store.readHead('c')).toBeUndefined();
    const results = [];
    for (const next of [head(2), head(1, 'a'), head(1, 'b'), head(3), head(2, 'c'), head(2, 'd')])
      results.push(await store.swapHead(next));
    expect(results).toEqual([false, true, false, false, true, false]);
    expect(await store.listHeads()).toEqual([head(2, 'c')]);
  });

  it('lets one of many racing swaps win', async () => {
    for (const version of [1, 2]) {
      const results = await Promise.all(
        Array.from({ length: 16 }, (_, racer) => store.swapHead(head(version, `${racer}`))),
      );
      expect(results.filter(Boolean)).toHaveLength(1);
      expect(await store.readHead('c')).toEqual(head(version, `${results.indexOf(true)}`));
    }
  });

  it('keeps blocks of any size, and heads of any name, across a reopening', async () => {
    const large = randomBytes(17 << 20);
    const name = '$set.검색 /"';
    await store.writeBlocks(name, [block('s/nodes/0', large), block('s/postings/0')]);
    await store.swapHead(head(1, 'x', name));
    await store.close();
    store = await openStore(location);
    const [first, absent, second] = await store.readBlocks(['s/nodes/0', 's/nodes/1', 's/postings/0']);
    expect([first.equals(large), absent, second.toString()]).toEqual([true, undefined, 's/postings/0']);
    expect(await store.listBlocks(name, ['s'])).toHaveLength(2);
    expect(await store.readHead(name)).toEqual(head(1, 'x', name));
  });

  it('stores bytes that lie in shared memory', async () => {
    const bytes = Buffer.from(new SharedArrayBuffer(5000), 100).fill('shared');
    await store.writeBlocks('c', [block('s/nodes/0', bytes)]);
    expect((await store.readBlocks(['s/nodes/0']))[0].equals(bytes)).toBe(true);
  });

  it("lists and deletes one collection's owners, and no others", async () => {
    const addresses = ['a/nodes/0', 'a/terms/offsets-0', 'ab/nodes/0', 'z/commits/state'];
    await store.writeBlocks(
      'c',
      addresses.slice(0, 3).map((address) => block(address)),
    );
    await store.writeBlocks('c2', [block(addresses[3])]);
    expect((await store.listOwners('c')).sort()).toEqual(['a', 'ab']);
    expect((await store.listBlocks('c', ['a'])).map(({ address }) => address).sort()).toEqual(addresses.slice(0, 2));
    await store.deleteOwners('c', ['a']);
    expect([await store.listOwners('c'), await store.listOwners('c2')]).toEqual([['ab'], ['z']]);
    expect((await store.readBlocks(addresses)).map(Boolean)).toEqual([false, false, true, true]);
  });

  it('refuses a newer format', async () => {
    await store.close();
    await stampFormat(location, 3);
    await expect(openStore(location)).rejects.toThrow(
      'the store is in format 3, and this release of Xylem reads up to format 2',
    );
    store = await openStore(newStore());
  });
});

it('does not queue behind a read that has gone silent', async () => {
  const answers = [new Promise(() => {}), Promise.resolve('fresh')];
  const reads = new SharedReads(() => answers.shift(), 5);
  void reads.read('c');
  await sleep(20);
  expect(await reads.read('c')).toBe('fresh');
});

it('shares a read only among callers who came before it began, and outlives one that fails', async () => {
  const started = [];
  const reads = new SharedReads(() => new Promise((resolve, reject) => started.push({ resolve, reject })), 60_000);
  const [first, second, third] = [reads.read('c'), reads.read('c'), reads.read('c')];
  expect(started).toHaveLength(1);
  started[0].reject(new Error('lost'));
  await expect(first).rejects.toThrow('lost');
  await vi.waitFor(() => expect(started).toHaveLength(2));
  const fourth = reads.read('c');
  started[1].resolve('old');
  await vi.waitFor(() => expect(started).toHaveLength(3));
  started[2].resolve('new');
  expect(await Promise.all([second, third, fourth])).toEqual(['old', 'old', 'new']);
});
