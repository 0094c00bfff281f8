// What a real MongoDB is sent, read off the wire, whatever the connection string asks for.

import { randomUUID } from 'node:crypto';
import dns from 'node:dns';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { BSON } from 'mongodb';
import { afterEach, describe, expect, inject, it, onTestFinished, vi } from 'vitest';
import { openStore } from '../../../services/storage/open.ts';

const server = inject('mongodb');
const OP_MSG = 2013;
/** In such a message the command follows the header, the flags and the kind of its section. */
const COMMAND_OFFSET = 21;
/** The server here is in no replica set, so a commit's own writes ask for its journal alone. */
const CONCERNS = {
  insert: ['1 true true'],
  update: ['1 true true', 'majority true true'],
  delete: ['majority true true'],
  createIndexes: ['majority true true'],
};

/** Passes connections on to the server, and keeps their commands. Its profiler would omit an update's write concern. */
async function startRelay() {
  const commands = [];
  const relay = createServer((client) => {
    const upstream = connect(Number(new URL(server).port), '127.0.0.1');
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ])
      from.on('error', () => to.destroy()).pipe(to);
    let unread = Buffer.alloc(0);
    client.on('data', (chunk) => {
      unread = Buffer.concat([unread, chunk]);
      while (unread.length >= 4 && unread.length >= unread.readInt32LE(0)) {
        const body = unread.subarray(COMMAND_OFFSET);
        if (unread.readInt32LE(12) === OP_MSG) commands.push(BSON.deserialize(body.subarray(0, body.readInt32LE(0))));
        unread = unread.subarray(unread.readInt32LE(0));
      }
    });
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => relay.close());
  return { port: relay.address().port, commands };
}

/** Uses a new store in every way, with the string that `uriOf` gives for a port, and checks each command. */
async function expectFullStrength(uriOf) {
  const { port, commands } = await startRelay();
  const store = await openStore({ mongodb: uriOf(port) });
  const head = { collection: 'c', version: 2, commit: 'x', mark: { at: 2 ** 41, horizon: 0, commit: null } };
  try {
    await store.swapHead({ ...head, version: 1 });
    await store.writeBlocks('c', [{ address: 's/nodes/0', about: {}, bytes: Buffer.from('block') }], 60_000);
    await store.swapHead(head, 60_000);
    expect([await store.readHead('c'), await store.listHeads()]).toEqual([head, [head]]);
    expect(await store.readBlocks(['s/nodes/0'])).toEqual([Buffer.from('block')]);
    await store.deleteOwners('c', ['s']);
  } finally {
    await store.close();
  }
  const concernsOf = (name) =>
    commands
      .filter((command) => name in command)
      .map(({ writeConcern: { w, j, wtimeout = Infinity } }) => `${w} ${j} ${wtimeout >= 60_000}`);
  for (const [name, concerns] of Object.entries(CONCERNS))
    expect(new Set(concernsOf(name)), name).toEqual(new Set(concerns));
  const reads = commands.filter(({ find }) => find === 'heads' || find === 'meta');
  expect(new Set(reads.map(({ readConcern }) => readConcern?.level))).toEqual(new Set(['majority']));
}

afterEach(() => vi.restoreAllMocks());

describe.skipIf(!server)('a connection string', () => {
  it.each([
    'journal=false&readConcernLevel=local&w=1',
    'JOURNAL=false&READCONCERNLEVEL=available&W=0&wtimeoutMS=1&retryWrites=false&retryReads=false',
    '%6Aournal=false&readConcern%4Cevel=local&readPreference=secondary&timeoutMS=1',
    'journal=false&Journal=true&readPreference=nearest&readPreferenceTags=dc:far',
    'j=false&fsync=false&wtimeout=1&directConnection=true',
    'raw=true&promoteValues=false&promoteLongs=false&promoteBuffers=false&useBigInt64=true',
  ])('weakens nothing with %s', (options) =>
    expectFullStrength((port) => `mongodb://127.0.0.1:${port}/${randomUUID()}?${options}`),
  );

  it.each(['maxStalenessSeconds=90', 'readConcern=local'])('is refused with %s', (options) =>
    expect(openStore({ mongodb: `${server}/x?${options}` })).rejects.toThrow('string is not valid'),
  );

  it('weakens nothing through the TXT record of an SRV host', async () => {
    let port;
    let text = 'authSource=admin';
    vi.spyOn(dns.promises, 'resolve').mockImplementation(async (_name, type) =>
      type === 'SRV' ? [{ name: 'one.db.xylem.test', port }] : [[text]],
    );
    const { lookup } = dns;
    vi.spyOn(dns, 'lookup').mockImplementation((_name, ...rest) => lookup('127.0.0.1', ...rest));
    const mongodb = `mongodb+srv://db.xylem.test/${randomUUID()}?tls=false&journal=false`;
    await expectFullStrength((relayPort) => {
      port = relayPort;
      return mongodb;
    });
    for (text of ['journal=false', 'w=1', 'readConcernLevel=local'])
      await expect(openStore({ mongodb })).rejects.toThrow('Text record may only set');
  });
});
