import { makeExecutableSchema } from '@graphql-tools/schema';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { Access } from '../../../../dist/services/gateway/auth/access.js';
import { guardRootFields } from '../../../../dist/services/gateway/auth/root-guards.js';
import { SCHEMA } from '../../../../dist/services/gateway/graphql/schema.js';
import { TYPE_DEFINITIONS } from '../../../../dist/services/gateway/graphql/type-definitions.js';
import { ask, bearer, codesOf, connect, createKey, keysOf, send } from '../../../support/http.ts';
import { anyStore, onEachStore, TestServer, useServer } from '../../../support/server.ts';

const TYPENAME = '{ __typename }';
const idOf = (key) => key.split('_')[1];

describe('every root field', () => {
  /** The real guards, on a schema without resolvers. It has extra fields, to test the rule for those not listed. */
  const schema = makeExecutableSchema({
    typeDefs: `${TYPE_DEFINITIONS} extend type Query { unknown: Int, optional(collection: String): Int } extend type Mutation { unknown: Int }`,
  });
  guardRootFields(schema);
  const entriesOf = (of) =>
    [of.getQueryType(), of.getMutationType(), of.getSubscriptionType()].flatMap((type) =>
      Object.values(type?.getFields() ?? {}).map((field) => ({
        name: `${type}.${field.name}`,
        call: field.subscribe ?? field.resolve,
        takes: (argument) => field.args.some(({ name }) => name === argument),
      })),
    );
  const refuses = ({ name, call, takes }, role, collections, collection = 'theirs') => {
    const args = { ...(takes('collection') && { collection }), ...(takes('name') && { name: 'theirs' }) };
    try {
      call({ views: [] }, args, { access: new Access({ role, collections }) }, { fieldName: name.split('.')[1] });
      return false;
    } catch (error) {
      if (error.code !== 'FORBIDDEN') throw error;
      return true;
    }
  };
  const allowed = (role, collections) =>
    entriesOf(schema)
      .filter((entry) => !refuses(entry, role, collections))
      .map(({ name }) => name);
  /** These fields belong to no collection, or check access to whatever they find, as later tests show. */
  const FOR_ANY_KEY =
    /^Query\.(?:collections|node|schemas|schema|views|view|modules|checkModule|builtInFunctions|models|model|checkModel|sampleModel|validate|dtdFromClassDiagram)$/;

  it('refuses a key for another collection', () => {
    expect(allowed('admin', ['mine']).filter((name) => !FOR_ANY_KEY.test(name))).toEqual([]);
    const served = entriesOf(SCHEMA).filter(({ name }) => !FOR_ANY_KEY.test(name));
    expect(served.length).toBeGreaterThan(10);
    for (const entry of served) expect(refuses(entry, 'admin', ['mine']), entry.name).toBe(true);
    const optional = entriesOf(schema).find(({ name }) => name === 'Query.optional');
    expect(refuses(optional, 'read', ['theirs'], null)).toBe(true);
  });

  it('needs the read role to query, write to change documents, and admin for the rest', () => {
    const all = entriesOf(schema);
    const names = (wanted) => all.filter(wanted).map(({ name }) => name);
    const isRead = ({ name }) => !name.startsWith('Mutation.');
    expect(allowed('read', null)).toEqual(names(isRead));
    expect(allowed('write', null)).toEqual(
      names((entry) => isRead(entry) || (entry.takes('collection') && !/(?:Schema|View|Collection)$/.test(entry.name))),
    );
    expect(allowed('admin', null)).toEqual(names(() => true));
    expect(allowed('admin', ['theirs'])).toEqual(expect.arrayContaining(['Query.select', 'Mutation.putCollection']));
    expect(
      allowed('admin', ['theirs']).filter((name) => /^Mutation.*(?:Schema|View|Module|Model)$|unknown/.test(name)),
    ).toEqual([]);
  });
});

onEachStore('a server with keys', (newStore) => {
  const server = useServer(newStore);
  const keys = {};
  const codes = async (key, query, variables) => codesOf(await ask(server, key, query, variables));
  let secret;

  beforeAll(async () => {
    await server.put('mine', { a: '<a><b/><b/></a>' });
    await server.put('secret', { a: '<a><b/><b>hidden</b></a>' });
    const fields = 'nodes { id children(first: 1) { pageInfo { endCursor } } } pageInfo { endCursor }';
    secret = await server.select('secret', '/a', fields);
    keys.read = await createKey(server, 'read');
    keys.mine = await createKey(server, 'write', ['mine', 'later']);
    await vi.waitFor(async () => expect((await ask(server, null, TYPENAME)).status).toBe(401), 5000);
  });

  it('asks for a key on every route, except for its web pages and health checks', async () => {
    const forged = keys.read.replace(/.$/, 'x');
    for (const headers of [{}, bearer(forged), { authorization: keys.read }]) {
      for (const [method, path] of [
        ['GET', '/graphql?query={__typename}'],
        ['POST', '/graphql'],
        ['GET', '/metrics'],
        ['GET', '/collections/mine/rows.csv'],
        ['POST', '/collections/mine/documents'],
        ...['GET', 'PUT', 'DELETE'].map((verb) => [verb, '/collections/mine/documents/a']),
      ]) {
        const reply = await send(server, method, path, headers);
        expect([reply.status, reply.headers['www-authenticate'], ...codesOf(reply)]).toEqual([
          401,
          'Bearer',
          'UNAUTHENTICATED',
        ]);
      }
    }
    for (const key of [null, forged]) expect((await connect(server, key)).greeting).toBe(4401);
    for (const path of ['/healthz', '/graphiql'])
      expect((await send(server, 'GET', path, { host: 'xylem.example' })).status).toBe(200);
  });

  it('checks role and collection over plain HTTP', async () => {
    const status = async (key, method, path) =>
      (await send(server, method, path, bearer(key), method === 'PUT' ? '<a/>' : undefined)).status;
    expect(await status(keys.read, 'GET', '/collections/secret/documents/a')).toBe(200);
    expect(await status(keys.mine, 'PUT', '/collections/mine/documents/b')).toBe(201);
    expect(await status(keys.read, 'POST', '/collections/mine/documents')).toBe(403);
    expect(await status(keys.mine, 'POST', '/collections/secret/documents')).toBe(403);
    for (const method of ['PUT', 'DELETE'])
      expect(await status(keys.read, method, '/collections/mine/documents/a')).toBe(403);
    for (const method of ['GET', 'HEAD', 'PUT', 'DELETE'])
      expect(await status(keys.mine, method, '/collections/secret/documents/a')).toBe(403);
    expect([await status(keys.read, 'GET', '/metrics'), await status(keys.mine, 'GET', '/metrics')]).toEqual([
      200, 403,
    ]);
  });

  it("shows a limited key no other collection, in a list or an error's advice, or through an id or a cursor", async () => {
    expect((await ask(server, keys.mine, '{ collections { name } }')).data).toEqual({
      collections: [{ name: 'mine' }],
    });
    expect(
      (await ask(server, keys.mine, '{ select(collection: "later", xpath: "/") { totalCount } }')).errors[0].message,
    ).toBe('there is no collection later; there are: mine');
    for (const name of ['secret', 'absent'])
      expect(await codes(keys.mine, `{ collection(name: "${name}") { name } }`)).toEqual(['FORBIDDEN']);
    const [{ id, children }] = secret.nodes;
    expect(await codes(keys.read, `{ node(id: "${id}") { text } }`)).toEqual([]);
    expect(await codes(keys.mine, `{ node(id: "${id}") { text } }`)).toEqual(['FORBIDDEN']);
    for (const query of [
      `{ select(collection: "mine", xpath: "//b", after: "${secret.pageInfo.endCursor}") { nodes { text } } }`,
      `{ collection(name: "mine") { documents(before: "${secret.pageInfo.endCursor}") { nodes { xml } } } }`,
      `{ document(collection: "mine", uri: "a") { root { children(after: "${children.pageInfo.endCursor}") { nodes { text } } } } }`,
    ])
      expect(await codes(keys.mine, query), query).toEqual(['BAD_USER_INPUT']);
  });

  it('lets no view, composition or download lead a limited key to another collection', async () => {
    const admin = await createKey(server, 'admin');
    const mapping = (collection) =>
      `{ collection: "${collection}", xpath: "//b", columns: [{ name: "b", xpath: "." }] }`;
    const putView = (name, collections) =>
      `mutation { putView(name: "${name}", fields: [{ name: "b" }], mappings: [${collections.map(mapping)}]) { name } }`;
    expect(await codes(keys.mine, putView('own', ['mine']))).toEqual(['FORBIDDEN']);
    for (const query of [putView('own', ['mine']), putView('both', ['mine', 'secret'])])
      expect(await codes(admin, query)).toEqual([]);
    expect((await ask(server, keys.mine, '{ views { name rows { totalCount } } }')).data).toEqual({
      views: [{ name: 'own', rows: { totalCount: 2 } }],
    });
    for (const query of [
      '{ view(name: "both") { mappings { collection } } }',
      'mutation { putComposition(collection: "mine", uri: "c", from: "secret", composition: { root: "r", parts: [{ xpath: "//b" }] }) { xml } }',
      '{ compose(collection: "mine", composition: { root: "r", parts: [{ collection: "secret", xpath: "//b" }] }) { xml } }',
    ])
      expect([await codes(keys.mine, query), await codes(admin, query)], query).toEqual([['FORBIDDEN'], []]);
    for (const file of ['tables.sql', 'rows.csv', 'rows.jsonl'])
      expect((await send(server, 'GET', `/collections/secret/${file}`, bearer(keys.mine))).status).toBe(403);
  });

  it('applies the same rules on a WebSocket, and closes it when its key is revoked', async () => {
    const key = await createKey(server, 'read', ['mine']);
    const [client, other] = [await connect(server, key), await connect(server, keys.read)];
    expect((await client.run('{ collections { name } }')).data).toEqual({ collections: [{ name: 'mine' }] });
    expect(codesOf(await client.run('mutation { deleteDocument(collection: "mine", uri: "a") }'))).toEqual([
      'FORBIDDEN',
    ]);
    await keysOf(server).revoke(idOf(key));
    expect(await client.closed).toBe(4401);
    expect(await codes(key, TYPENAME)).toEqual(['UNAUTHENTICATED']);
    expect((await other.run(TYPENAME)).data).toBeDefined();
  });

  it('stores no secret, and does not ask the store about keys for each request', async () => {
    expect(JSON.stringify(await keysOf(server).list())).not.toContain(keys.read.split('_')[2]);
    const readHead = vi.spyOn(server.database.engine.store, 'readHead');
    await Promise.all(Array.from({ length: 100 }, () => ask(server, keys.read, TYPENAME)));
    expect(readHead.mock.calls.length).toBeLessThan(30);
    readHead.mockRestore();
  });
});

it.each([false, true])(
  'stays shut when the last key is revoked, with allowUnauthenticated %s',
  async (allowUnauthenticated) => {
    const server = await new TestServer().start({ ...anyStore(), allowUnauthenticated });
    const keyless = await connect(server);
    const key = await createKey(server, 'admin');
    expect(await keyless.closed).toBe(4401);
    await keysOf(server).revoke(idOf(key));
    await server.restart();
    for (const given of [key, null]) expect((await ask(server, given, TYPENAME)).status).toBe(401);
    await keysOf(server).reset();
    await vi.waitFor(async () => expect((await ask(server, null, TYPENAME)).status).toBe(200), 5000);
    await server.close();
  },
);

it('refuses requests on a public address that has no keys, and while the keys cannot be read', async () => {
  const { Authenticator } = await import('../../../../dist/services/gateway/auth/authentication.js');
  const request = { headers: { host: 'localhost' }, socket: {} };
  const noKeys = { isFresh: true, isLocked: false };
  await expect(new Authenticator(noKeys, { host: '0.0.0.0' }).identify(request)).rejects.toMatchObject({
    code: 'UNAUTHENTICATED',
  });

  const server = await new TestServer().start({ ...anyStore(), logLevel: 'silent' });
  const key = await createKey(server, 'read');
  const readHead = vi.spyOn(server.database.engine.store, 'readHead').mockRejectedValue(new Error('lost'));
  await vi.waitFor(async () => expect((await ask(server, key, TYPENAME)).status).toBe(500), 5000);
  readHead.mockRestore();
  expect((await ask(server, key, TYPENAME)).status).toBe(200);
  await server.close();
});
