import { Readable } from 'node:stream';
import { buildClientSchema, buildSchema, getIntrospectionQuery, validateSchema } from 'graphql';
import { pino } from 'pino';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { backUp, restore, verify } from '../../../../dist/services/database/backup/operations.js';
import { bearer, codesOf, connect, createKey, send } from '../../../support/http.ts';
import { clientAt, openShop, PUT_MODEL, putModel, SHOP } from '../../../support/models.ts';
import { anyStore, onEachStore, TestServer, testSettings, useServer } from '../../../support/server.ts';
import { changeBlock } from '../../../system/faults/damage.ts';
import { played } from '../../../system/faults/played.ts';

const modelWith = (field) => `type A @from(collection: "c", xpath: "/a") { ${field}: String @xpath(select: ".") }`;
const silent = pino({ level: 'silent' });

onEachStore('stored models', (newStore) => {
  const server = useServer(newStore);
  beforeAll(() => server.put('c', { a: '<a>text</a>' }));

  it('are listed as they were written, with a valid schema, and are deleted', async () => {
    const api = await putModel(server, 'é/shop', SHOP);
    const { models, model, other } = await server.data(
      '{ models { name } model(name: "é/shop") { source sdl } other: model(name: "other") { name } }',
    );
    expect([models, model.source, other]).toEqual([[{ name: 'é/shop' }], SHOP, null]);
    const schema = buildSchema(model.sdl);
    expect(validateSchema(schema)).toEqual([]);
    expect(schema.getType('Order').description).toBe('What a buyer has asked for.');
    expect(await api.data('{ orders { totalCount } }')).toEqual({ orders: { totalCount: 0 } });
    const remove = 'mutation { deleteModel(name: "é/shop") }';
    expect([await server.data(remove), await server.data(remove)]).toEqual([
      { deleteModel: true },
      { deleteModel: false },
    ]);
    expect(await api.failure('{ __typename }')).toMatchObject({ code: 'NOT_FOUND' });
  });

  it('are replaced at once on another gateway, and on its open WebSockets', async () => {
    const other = await new TestServer().start(server.settings);
    onTestFinished(() => other.close());
    const socket = await connect(other, undefined, { path: '/models/shared/graphql' });
    for (const field of ['one', 'two']) {
      await putModel(server, 'shared', modelWith(field));
      const [query, data] = [`{ as { nodes { ${field} } } }`, { as: { nodes: [{ [field]: 'text' }] } }];
      expect(await clientAt(other, 'models/shared').data(query)).toEqual(data);
      expect(await socket.run(query)).toEqual({ data });
      const described = buildClientSchema(await clientAt(other, 'models/shared').data(getIntrospectionQuery()));
      expect(described.getType('A').getFields()).toHaveProperty(field);
    }
  });

  it('outlive the garbage collector, which takes their earlier versions', async () => {
    const database = await played(newStore());
    const { models, engine } = database;
    for (const [name, field] of [
      ['a', 'old'],
      ['b', 'kept'],
      ['a', 'new'],
    ])
      await models.put(name, modelWith(field));
    await database.collectAll();
    const entries = await models.list();
    expect((await engine.store.listOwners('\x7fmodels')).toSorted()).toEqual(
      entries.map(({ owner }) => owner).toSorted(),
    );
    expect(await Promise.all(entries.map((entry) => models.sourceOf(entry)))).toEqual(['new', 'kept'].map(modelWith));
  });

  it('are in a backup', async () => {
    await putModel(server, 'saved', modelWith('saved'));
    const [pieces, location] = [[], newStore()];
    await backUp(testSettings(server.settings), async (bytes) => void pieces.push(Buffer.from(bytes)));
    await restore(testSettings(location), Readable.from(pieces));
    const restored = await new TestServer().start(location);
    onTestFinished(() => restored.close());
    expect(await clientAt(restored, 'models/saved').data('{ as { nodes { saved } } }')).toEqual({
      as: { nodes: [{ saved: 'text' }] },
    });
  });

  it('are checked by verify', async () => {
    const location = newStore();
    const { models } = await played(location);
    const faults = async () => (await verify(testSettings(location), silent)).faults;
    await models.put('a', modelWith('x'));
    expect(await faults()).toEqual([]);
    await models.put('b', 'type');
    expect(await faults()).toMatchObject([{ where: 'models', message: expect.stringContaining('b cannot be read') }]);
    await changeBlock(location, `${(await models.find('a')).owner}/commits/model`, () => undefined);
    expect(await faults()).toMatchObject([{ message: expect.stringContaining('commits/model is missing') }]);
  });
});

describe('a wrong model', () => {
  const server = useServer(anyStore);
  const FROM = '@from(collection: "c", xpath: "/a")';

  // The fault is where the ‸ stands.
  it.each([
    [`type A ${FROM} {\r\n  x: String‸`, 'Expected Name'],
    [`type A ${FROM} {\n  x: ‸Strng }`, 'did you mean String?'],
    [`type A ${FROM} { x: String ‸@xpth(select: ".") }`, 'did you mean @xpath?'],
    [`type A ${FROM} ‸@allow(read: "true()") { x: String }`, '@allow'],
    [`type A ${FROM} { ‸id: String }`, 'cannot be called id'],
    [`type A ${FROM} { x: String ‸x: Int }`, 'two fields'],
    [`type A ${FROM} { x: [‸[String]] }`, 'cannot hold lists'],
    [`type A ${FROM} { x: String @xpath(select: "concat(\\"😀\\", ‸p:b)") }`, '@namespace'],
    [`type A ${FROM} { x: String @xpath(select: """\n    a +\n    ‸nosuch(1)\n  """) }`, 'XPST0017'],
    [`type A ${FROM} { x: String @xpath(select: "‸$v") }`, 'bind it with let (XPST0008)'],
    [`type A ${FROM} { x: A @xpath(select: "‸1 + 1") }`, 'must be nodes'],
    ['type A @from(collection: "c", xpath: "‸count(/a)") { x: String }', 'must be nodes'],
    [`type A ${FROM} { x: String y: A @link(from: ‸"z", to: "x") }`, 'no field z'],
    [`type A ${FROM} { x: String y: B ‸@link(from: "x", to: "x") } type B { x: String }`, 'has none'],
    [`type A ${FROM} { x: [String] ‸@key }`, 'one plain value'],
    [`type A ${FROM} { x: Int ‸@search }`, '@search needs'],
    [`type A ${FROM} { x: Int } type ‸AFilter { x: Int }`, 'needs the name AFilter'],
    ['type ‸A { x: Int }', 'needs a type with @from'],
    [`type A ${FROM} { x: Int }\n‸union U = A`, 'holds only'],
  ])('%j is refused at its place', async (marked, message) => {
    const lines = marked.slice(0, marked.indexOf('‸')).split('\n');
    expect(await server.failure(PUT_MODEL, { name: 'wrong', source: marked.replace('‸', '') })).toEqual({
      code: 'INVALID_MODEL',
      line: lines.length,
      column: [...lines.at(-1)].length + 1,
      message: expect.stringContaining(message),
    });
  });

  it('is refused if its types are nested beyond what GraphQL can follow', async () => {
    const chain = Array.from({ length: 15_000 }, (_, level) => `type T${level} { x: T${level + 1} }`).join('\n');
    const source = `type A ${FROM} { x: T0 } ${chain} type T15000 { x: Int }`;
    expect(await server.failure(PUT_MODEL, { name: 'deep', source })).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });

  it('is not stored, and a sample of a right one stores nothing either', async () => {
    await server.put('c', { a: '<a>text</a>' });
    const sample = async (query) =>
      (
        await server.data('query ($source: String!, $query: String!) { sampleModel(source: $source, query: $query) }', {
          source: modelWith('x'),
          query,
        })
      ).sampleModel;
    expect(await sample('{ as { nodes { x } } }')).toEqual({ data: { as: { nodes: [{ x: 'text' }] } } });
    expect(codesOf(await sample('{ as { y } }'))).toEqual(['GRAPHQL_VALIDATION_FAILED']);
    expect(await server.failure('{ checkModel(source: "") { sdl } }')).toMatchObject({ code: 'INVALID_MODEL' });
    expect(await server.data('{ models { name } }')).toEqual({ models: [] });
  });
});

describe("a model's route", () => {
  const server = useServer(anyStore, { maxQueryCost: 40, maxQueryDepth: 6 });
  const keys = {};
  const ask = (key, query, route = '/models/shop') =>
    send(
      server,
      'POST',
      `${route}/graphql`,
      { 'content-type': 'application/json', ...bearer(key) },
      JSON.stringify({ query }),
    );

  beforeAll(async () => {
    await openShop(server);
    keys.all = await createKey(server, 'write');
    keys.orders = await createKey(server, 'admin', ['orders']);
    keys.other = await createKey(server, 'read', ['other']);
    await vi.waitFor(async () => expect((await ask(null, '{ __typename }')).status).toBe(401), 5000);
  });

  it('needs a key, over HTTP and on a WebSocket', async () => {
    for (const route of ['/models/shop', '/models/unknown', '/collections/orders']) {
      expect(codesOf(await ask(null, '{ __typename }', route))).toEqual(['UNAUTHENTICATED']);
      expect((await connect(server, undefined, { path: `${route}/graphql` })).greeting).toBe(4401);
    }
    for (const route of ['/models/shop', '/collections/orders'])
      expect((await ask(keys.other, '{ __typename }', route)).status).toBe(403);
    for (const route of ['/models/unknown', '/collections/unknown'])
      expect((await ask(keys.all, '{ __typename }', route)).status).toBe(404);
  });

  it('lets a limited key reach no other collection, by any way', async () => {
    expect((await ask(keys.orders, '{ orders { totalCount } }')).data).toEqual({ orders: { totalCount: 3 } });
    const { id } = (await ask(keys.all, '{ product(code: "oak") { id } }')).data.product;
    for (const query of [
      '{ products { totalCount } }',
      '{ product(code: "oak") { title } }',
      `{ node(id: "${id}") { id } }`,
      '{ orders { edges { node { lines { product { title } } } } } }',
      '{ orders(where: { not: { lines: { some: { product: { exists: true } } } } }) { totalCount } }',
      '{ orders { nodes { lines(orderBy: { product: { title: ASC } }) { sku } } } }',
      '{ orders { groups(by: { lines: { product: { title: VALUE } } }) { keys } } }',
      '{ orders { groups(by: { paid: VALUE }) { max { lines { product { title } } } } } }',
    ])
      expect(codesOf(await ask(keys.orders, query)), query).toEqual(['FORBIDDEN']);
    expect((await ask(keys.orders, '{ models { name } }', '')).data).toEqual({ models: [] });
    expect(codesOf(await ask(keys.orders, '{ model(name: "shop") { source } }', ''))).toEqual(['FORBIDDEN']);
    const peek = JSON.stringify(
      `type A @from(collection: "orders", xpath: "/*") { x: String @xpath(select: "doc('catalogue/all.xml')") }`,
    );
    const { data } = await ask(keys.orders, `{ sampleModel(source: ${peek}, query: "{ as { nodes { x } } }") }`, '');
    expect(codesOf(data.sampleModel)).toEqual(['FORBIDDEN']);
  });

  it('keeps the limits of the main API', async () => {
    const wide = Array.from({ length: 20 }, (_, index) => `n${index}: number`).join(' ');
    const deep = `${'... on Query { '.repeat(8)}__typename${' }'.repeat(8)}`;
    for (const query of [`{ orders { nodes { ${wide} } } }`, `{ ${deep} }`])
      expect(codesOf(await ask(keys.all, query))).toEqual(['LIMIT_EXCEEDED']);
  });

  it('answers a GET, and sends a browser to its GraphiQL', async () => {
    const query = new URLSearchParams({ query: '{ __typename orders { totalCount } }' });
    const reply = await send(server, 'GET', `/models/shop/graphql?${query}`, bearer(keys.all));
    expect(reply.data).toEqual({ __typename: 'Query', orders: { totalCount: 3 } });
    const { headers } = await send(server, 'GET', '/models/shop/graphql', { accept: 'text/html' });
    expect(headers.location).toBe('/models/shop/graphiql');
  });
});
