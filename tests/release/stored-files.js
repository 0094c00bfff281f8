// The fixture's stores as files: lmdb's own file, and MongoDB's records and indexes as canonical Extended JSON.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import { BSON, MongoClient } from 'mongodb';

export const compress = (content) => brotliCompressSync(content, { params: { [constants.BROTLI_PARAM_QUALITY]: 9 } });

const fileOf = (folder, { mongodb }) => path.join(folder, mongodb ? 'mongodb.json.br' : 'xylem.mdb.br');

export async function withDatabase(uri, use) {
  const client = new MongoClient(uri, { promoteValues: false });
  return use(client.db()).finally(() => client.close());
}

async function dump(database) {
  const collections = {};
  const inOrder = (await database.collections()).sort((a, b) => a.collectionName.localeCompare(b.collectionName));
  for (const collection of inOrder) {
    const indexes = (await collection.indexes()).map(({ key, name }) => ({ key, name }));
    collections[collection.collectionName] = { indexes, records: await collection.find().toArray() };
  }
  return BSON.EJSON.stringify(collections, { relaxed: false });
}

/** Every byte of the store, as the fixture has it. */
export async function contentOf({ data, mongodb }) {
  return mongodb ? Buffer.from(await withDatabase(mongodb, dump)) : readFileSync(path.join(data, 'xylem.mdb'));
}

export async function saveStore(location, folder) {
  writeFileSync(fileOf(folder, location), compress(await contentOf(location)));
}

export async function loadStore(location, folder) {
  const { data, mongodb } = location;
  const content = brotliDecompressSync(readFileSync(fileOf(folder, location)));
  if (!mongodb) {
    mkdirSync(data, { recursive: true });
    return writeFileSync(path.join(data, 'xylem.mdb'), content);
  }
  await withDatabase(mongodb, async (database) => {
    for (const [name, { indexes, records }] of Object.entries(BSON.EJSON.parse(`${content}`, { relaxed: false }))) {
      if (records.length > 0) await database.collection(name).insertMany(records);
      await database.collection(name).createIndexes(indexes);
    }
  });
}
