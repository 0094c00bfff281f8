// Whatever only reads needs no right to write.

import { describe, expect, inject, it, onTestFinished } from 'vitest';
import { contentOf, withDatabase } from '../../release/stored-files.js';
import { folderOf } from '../../services/cli/binary.ts';
import { startMongod } from '../../support/mongod.js';
import { scratchPath, TestServer } from '../../support/server.ts';
import { hasNamespaces, withReadOnly } from './namespaces.ts';
import { played } from './played.ts';
import { flagsOf, ServerProcess, xylem } from './server-process.js';

const PUT = 'mutation { putDocument(source: { uri: "b", xml: "<b/>" }) { version } }';
const COUNT = '{ evaluate(xpath: "count(/*)") { number } }';

async function expectToWork(commands, location, options) {
  for (const [args, output] of commands) {
    const { code, stdout, stderr } = await xylem([...args, ...flagsOf(location)], options);
    expect([args, code, stdout + stderr]).toEqual([args, 0, expect.stringContaining(output)]);
  }
}

/** It reads, is healthy but not ready, and refuses a write. */
async function expectToServe(server) {
  expect(await server.data(COUNT)).toEqual({ evaluate: { number: 1 } });
  const [health, readiness] = await Promise.all(['healthz', 'readyz'].map((route) => fetch(`${server.url}/${route}`)));
  expect([health.status, readiness.status, await readiness.json()]).toEqual([200, 503, { status: 'read-only' }]);
  await expect(server.data(PUT)).rejects.toThrow('is read-only for this');
}

it.skipIf(!hasNamespaces)('works on a read-only folder, and sees what is written to it elsewhere', async () => {
  const location = { data: scratchPath() };
  const writer = await played(location);
  await writer.put('default', 'a', '<a>tea</a>');
  const before = await contentOf(location);
  const options = { through: withReadOnly(location.data) };
  const commands = [
    [['verify'], 'Found no fault'],
    [['backup', '-'], 'Backed up'],
    [['keys', 'list'], 'no keys'],
    [['export', folderOf()], '1 document'],
  ];
  await expectToWork(commands, location, options);
  const elsewhere = await xylem(['keys', 'create', '--role', 'read', '--data', `${location.data}/new`], options);
  expect(elsewhere).toMatchObject({ code: 3, stderr: expect.stringContaining('cannot write there to create one') });
  const server = await ServerProcess.start(flagsOf(location), options);
  onTestFinished(() => server.kill());
  await expectToServe(server);
  expect([server.log.includes('background'), (await contentOf(location)).equals(before)]).toEqual([false, true]);
  await writer.put('default', 'large', `<a>${'<e/>'.repeat(200_000)}</a>`);
  expect(await server.data(COUNT)).toEqual({ evaluate: { number: 2 } });
});

describe.skipIf(!inject('mongodb'))('MongoDB', () => {
  it('needs only the role read, or backup', async () => {
    const mongod = await startMongod(['--auth']);
    onTestFinished(() => mongod.stop());
    const as = (user, name = 'xylem') => `${mongod.uri.replace('//', `//${user}:secret@`)}/${name}?authSource=admin`;
    const addUser = (uri, user, role) =>
      withDatabase(uri, (admin) => admin.command({ createUser: user, pwd: 'secret', roles: [role] }));
    await addUser(`${mongod.uri}/admin`, 'root', 'root');
    await addUser(as('root', 'admin'), 'writer', { role: 'readWrite', db: 'xylem' });
    await addUser(as('root', 'admin'), 'reader', { role: 'read', db: 'xylem' });
    await addUser(as('root', 'admin'), 'keeper', 'backup');
    const writer = await played({ mongodb: as('writer') });
    await writer.put('default', 'a', '<a>tea</a>');
    expect(await writer.engine.store.status()).toEqual({ format: 2, isReadOnly: false });

    await expectToWork(
      [
        [['backup', '-'], 'Backed up'],
        [['verify'], 'Found no fault'],
      ],
      { mongodb: as('keeper') },
    );
    await expectToWork(
      [
        [['search', 'tea'], 'tea'],
        [['keys', 'list'], 'no keys'],
      ],
      { mongodb: as('reader') },
    );
    for (const user of ['reader', 'keeper']) {
      const server = await new TestServer().start({ mongodb: as(user), logLevel: 'silent' });
      onTestFinished(() => server.close());
      expect(await server.database.engine.store.status()).toEqual({ format: 2, isReadOnly: true });
      await expectToServe(server);
    }
  });

  it('gets no database from a server that is never written to', async () => {
    const mongodb = `${inject('mongodb')}/mistyped`;
    const server = await new TestServer().start({ mongodb });
    onTestFinished(() => server.close());
    await server.database.maintenance.idle();
    expect(await server.data('{ collections { name } }')).toEqual({ collections: [] });
    expect((await fetch(`${server.url}/readyz`)).status).toBe(200);
    expect(await withDatabase(mongodb, (database) => database.collections())).toEqual([]);
  });
});
