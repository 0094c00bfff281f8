import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { createKey } from '../../support/http.ts';
import { onEachStore, scratchPath, useServer } from '../../support/server.ts';
import { jsonLines, xylem } from './binary.ts';

const PUT_SCHEMA =
  'mutation ($name: String!) { putSchema(name: $name, files: [{ uri: "a.dtd", xml: "<!ELEMENT a EMPTY>" }]) { name } }';
const documentsNamed = (...uris) => Object.fromEntries(uris.map((uri) => [uri, '<a/>']));

const server = useServer(() => ({ data: scratchPath() }));
const served = (...args) => xylem(args, { env: { XYLEM_URL: server.url } });

async function urisIn(name) {
  const { collection } = await server.data(`{ collection(name: "${name}") { documents { nodes { uri } } } }`);
  return collection?.documents.nodes.map(({ uri }) => uri);
}

it('ls lists collections, documents and schemas', async () => {
  await server.data(PUT_SCHEMA, { name: 'used' });
  await server.data('mutation { putCollection(name: "bound", schema: "used") { name } }');
  await server.put('default', documentsNamed('2024/a.xml', '2024/b.xml', 'c.xml'));
  const [collections, documents, some, schemas, missing] = await Promise.all([
    served('ls'),
    served('ls', 'default'),
    served('ls', '--prefix', '2024/', '--limit', '1', '--json'),
    served('ls', '--schemas'),
    served('ls', '-c', 'missing'),
  ]);
  expect(collections.stdout).toBe('bound\t0\tused\ndefault\t3\n');
  expect(documents.stdout.replace(/\t\S+Z$/gm, '')).toBe('2024/a.xml\t1\n2024/b.xml\t1\nc.xml\t1\n');
  expect(jsonLines(some)).toMatchObject([{ uri: '2024/a.xml', version: 1, encoding: 'UTF-8' }]);
  expect(some.stderr).toBe('These are the first 1 of 2; see --limit.\n');
  expect(schemas.stdout).toBe('used\tDTD\tbound\n');
  expect(missing).toMatchObject({ status: 1, stderr: expect.stringContaining('there is no collection missing') });
});

it('rm removes exactly the documents that are named, and reports the names that it cannot find', async () => {
  await server.put('exact', documentsNamed('*', '-a', 'a', 'a/b', 'ab', 'exact'));
  const result = await served('rm', '-c', 'exact', '--json', '--', 'a', 'a/', '', '*', '-a', 'a');
  expect(jsonLines(result)).toEqual(['a', '*', '-a'].map((uri) => ({ removed: 'document', collection: 'exact', uri })));
  expect(result.status).toBe(1);
  expect(result.stderr).toContain(
    'Removed the document a from the collection exact.\nxylem: there is no document a/ in',
  );
  expect(await urisIn('exact')).toEqual(['a/b', 'ab', 'exact']);
});

it('rm removes nothing for a command line that is incomplete or unclear', async () => {
  await server.put('kept', documentsNamed('a', 'b'));
  const statuses = {
    '-c kept': 2,
    '-c kept --yes': 2,
    '--whole-collection kept': 2,
    '--whole-collection --yes -c kept a': 2,
    '--whole-collection --schema --yes kept': 2,
    '-c kept a b --if-version 1': 2,
    '-c kept a --if-version 2': 1,
    'kept --yes': 1,
  };
  for (const [line, status] of Object.entries(statuses))
    expect((await served('rm', ...line.split(' '))).status, line).toBe(status);
  expect(await urisIn('kept')).toEqual(['a', 'b']);
});

it('rm removes a schema only if nothing uses it', async () => {
  for (const name of ['spare', 'needed']) await server.data(PUT_SCHEMA, { name });
  await server.data('mutation { putCollection(name: "needs", schema: "needed") { name } }');
  expect(await served('rm', '--schema', 'needed', 'spare')).toMatchObject({
    status: 1,
    stderr:
      'xylem: the schema needed is bound to the collection needs, so it cannot be deleted\nRemoved the schema spare.\n',
  });
  expect(
    await server.data('{ needed: schema(name: "needed") { name } spare: schema(name: "spare") { name } }'),
  ).toEqual({
    needed: { name: 'needed' },
    spare: null,
  });
});

it('rm does not repeat a removal whose outcome is unknown, and says what it had done before', async () => {
  const replies = [{ data: { existed: true } }];
  const unknown = { errors: [{ message: 'the store failed', extensions: { code: 'UNAVAILABLE' } }] };
  let requests = 0;
  const failing = createServer((_, response) => response.end(JSON.stringify(replies[requests++] ?? unknown)));
  onTestFinished(() => failing.close());
  await once(failing.listen(0, '127.0.0.1'), 'listening');
  const result = await xylem(['rm', 'a', 'b', 'c', '--json', '--url', `127.0.0.1:${failing.address().port}`]);
  expect([result.status, requests, jsonLines(result).map(({ uri }) => uri)]).toEqual([3, 2, ['a']]);
});

onEachStore('with keys', (newStore) => {
  const keyed = useServer(newStore);

  it("obey a key's role and collections, and need no key to open the store", async () => {
    for (const collection of ['mine', 'theirs']) await keyed.put(collection, documentsNamed('a', 'b'));
    const key = await createKey(keyed, 'write', ['mine']);
    const withKey = (...args) => xylem(args, { env: { XYLEM_URL: keyed.url, XYLEM_KEY: key } });
    const { data, mongodb } = keyed.settings;
    const opened = (...args) => xylem([...args, ...(mongodb ? ['--mongodb', mongodb] : ['--data', data])]);

    await expect.poll(async () => (await keyed.request('{ __typename }')).errors, { timeout: 5000 }).toBeDefined();
    expect((await withKey('ls')).stdout).toBe('mine\t2\n');
    const results = await Promise.all([
      withKey('rm', '-c', 'mine', 'a'),
      withKey('rm', '-c', 'theirs', 'a'),
      withKey('rm', '--whole-collection', 'mine', '--yes'),
      withKey('inspect', '-c', 'theirs'),
    ]);
    expect(results.map(({ status }) => status)).toEqual([0, 3, 3, 3]);

    expect(await opened('rm', '--whole-collection', 'theirs', '--yes')).toMatchObject({
      status: 0,
      stderr: 'Removed the collection theirs, with 2 documents and its history.\n',
    });
    expect((await opened('ls')).stdout).toBe('mine\t1\n');
  });
});
