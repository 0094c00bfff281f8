// What someone who opens MongoDB sees on the blocks of nodes and postings, however those got there.

import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { brotliDecompressSync } from 'node:zlib';
import { MongoClient } from 'mongodb';
import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { openStore } from '../../../dist/services/storage/open.js';
import { TestServer } from '../../support/server.ts';
import { xylem } from '../cli/binary.ts';

const FIELDS = ['collection', 'segment', 'holds', 'names', 'levels', 'count', 'first', 'last'];
const newDatabase = () => `${inject('mongodb')}/${randomUUID()}`;

async function withCollections(uri, use) {
  const client = new MongoClient(uri);
  const collections = ['nodes', 'postings'].map((kind) => client.db().collection(kind));
  return Promise.all(collections.map(use)).finally(() => client.close());
}

const blocksIn = async (uri) =>
  (
    await withCollections(uri, (blocks) => blocks.find({}, { projection: { data: 0 }, sort: { _id: 1 } }).toArray())
  ).flat();

const undescribed = (blocks) =>
  blocks.filter((block) => FIELDS.some((field) => !(field in block))).map(({ _id }) => _id);

async function restored(backup) {
  const mongodb = newDatabase();
  const { status, stderr } = await xylem(['restore', '-', '--mongodb', mongodb], { input: backup });
  expect([status, stderr.includes('Warning')], stderr).toEqual([0, false]);
  return mongodb;
}

describe.skipIf(!inject('mongodb'))('the plain fields of blocks', () => {
  it('are written by uploads, edits and merges, and are the same after a restore that has to work them out', async () => {
    const mongodb = newDatabase();
    const server = await new TestServer().start({ mongodb });
    const edit = (edits) =>
      server.data(`mutation { editDocument(collection: "edits", uri: "a.xml", edits: [${edits}]) { applied } }`);
    try {
      // Over 1 MiB, so that its indexes are built on other workers.
      await server.put('large', {
        'large.xml': `<log>${`<line n="1">${'word '.repeat(40)}</line>`.repeat(5000)}</log>`,
      });
      await server.put('edits', { 'a.xml': '<r><a><b/></a></r>', 'b.xml': '<r/>' });
      await edit('{ insert: { target: { xpath: "//b" }, position: AFTER, xml: "<c><d/></c>" } }');
      await edit('{ delete: { xpath: "//b" } }');
      for (let number = 0; number < 8; number++) await server.put('merges', { [`${number}.xml`]: '<note/>' });
      const segmentCount = async () =>
        (await server.data('{ storage(collection: "merges") { segments { totalCount } } }')).storage.segments
          .totalCount;
      await expect.poll(segmentCount, { timeout: 30_000 }).toBe(1);
    } finally {
      await server.close();
    }

    const written = await blocksIn(mongodb);
    expect(undescribed(written)).toEqual([]);
    expect(written.filter(({ holds }) => holds === 'delta')).toMatchObject([
      { uri: 'a.xml', version: 2, names: ['c', 'd'], levels: [2, 3], first: { oetid: '111121', start: 4, end: 5 } },
      { uri: 'a.xml', version: 3, count: 0 },
    ]);
    expect(written.findLast(({ collection }) => collection === 'merges')).toMatchObject({
      lists: [{ name: '/' }, { name: 'note', level: 0, count: 8 }],
      first: { uri: '0.xml', oetid: '11' },
      last: { uri: '7.xml', oetid: '11' },
    });

    // A backup of an embedded store is like this one, without the fields.
    const bare = [{ $project: { collection: 1, segment: 1, parts: 1, data: 1 } }];
    await withCollections(mongodb, (blocks) => blocks.updateMany({}, bare));
    const copied = await blocksIn(await restored((await xylem(['backup', '-', '--mongodb', mongodb])).bytes));
    expect(new Set(copied.map(({ holds }) => holds))).toEqual(new Set(['nodes', 'text', 'delta', 'lists']));
    expect(copied).toEqual(written.filter(({ _id }) => copied.some((block) => block._id === _id)));
  });

  it('are added to a backup of stored format 1, which then verifies', async () => {
    const mongodb = await restored(brotliDecompressSync(readFileSync('tests/fixtures/format-1/backup.xylem.br')));
    const blocks = await blocksIn(mongodb);
    expect(blocks.some(({ holds }) => holds === 'delta')).toBe(true);
    expect(undescribed(blocks)).toEqual([]);
    expect((await xylem(['verify', '--mongodb', mongodb])).status).toBe(0);
  });

  it('reach every part of a large block and no other block, and its size is that of all its parts', async () => {
    const mongodb = newDatabase();
    const store = await openStore({ mongodb });
    onTestFinished(() => store.close());
    await store.writeBlocks('c', [
      { address: 's/postings/1', about: {}, bytes: Buffer.alloc(5 << 20) },
      { address: 's/postings/10', about: {}, bytes: Buffer.alloc(3) },
    ]);
    await store.addDescriptions(new Map([['s/postings/1', { holds: 'lists' }]]));
    expect((await blocksIn(mongodb)).map(({ _id, holds }) => [_id, holds])).toEqual([
      ['s/postings/1', 'lists'],
      ['s/postings/1#1', 'lists'],
      ['s/postings/10', undefined],
    ]);
    expect(Object.fromEntries(await store.blockSizes('c', ['s']))).toEqual({
      's/postings/1': 5 << 20,
      's/postings/10': 3,
    });
  });
});
