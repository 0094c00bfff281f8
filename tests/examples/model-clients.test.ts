// A model's API as front ends use it: through GraphQL Code Generator, Apollo Client and Relay.

import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { codegen } from '@graphql-codegen/core';
import * as typescript from '@graphql-codegen/typescript';
import * as typescriptOperations from '@graphql-codegen/typescript-operations';
import { buildClientSchema, getIntrospectionQuery, parse, printSchema } from 'graphql';
import relay from 'relay-runtime';
import { beforeEach, expect, it } from 'vitest';
import { folderOf, run } from '../services/cli/binary.ts';
import { clientAt, openShop } from '../support/models.ts';
import { anyStore, useServer } from '../support/server.ts';
import { examplesOf } from './manual.ts';

const require = createRequire(import.meta.url);
const server = useServer(anyStore);
let shop;
beforeEach(async () => {
  await server.data('mutation { deleteCollection(name: "orders") }');
  shop = await openShop(server);
});

const sdlOf = async (client) => printSchema(buildClientSchema(await client.data(getIntrospectionQuery())));

async function generatedTypes(client, operations) {
  const { code } = examplesOf('docs/clients.md').find(({ language }) => language === 'jsonc');
  return codegen({
    filename: 'types.ts',
    schema: parse(await sdlOf(client)),
    documents: [{ document: parse(operations) }],
    plugins: [{ typescript: {} }, { typescriptOperations: {} }],
    pluginMap: { typescript, typescriptOperations },
    config: Object.values(JSON.parse(code).generates)[0].config,
  });
}

it('GraphQL Code Generator gives types that are exact but for Markup.tree', async () => {
  const types = await generatedTypes(
    shop,
    `query Orders($where: OrderFilter, $orderBy: [OrderOrder!]) {
      orders(where: $where, orderBy: $orderBy) {
        nodes { id placed total lines { count product { title } } note { text tree } _document { uri version } }
        sum { total }
        groups(by: [{ placed: MONTH }]) { keys count }
      }
    }`,
  );
  const ofDraft = await generatedTypes(clientAt(server, 'collections/orders'), '{ orders { totalCount } }');
  for (const text of [types, ofDraft]) {
    const code = text.replace(/\/\*\*.*?\*\//gs, '').replace(/^export type (?:Exact|MakeEmpty|Incremental)<.*$/gm, '');
    expect(new Set(code.match(/\w+\??: (?:\{ input: )?(?:any|unknown|Scalars\['JSON'\])/g))).toEqual(
      new Set([
        'JSON: { input: unknown',
        'output: unknown',
        "tree: Scalars['JSON']",
        ...(text === types ? ['tree: unknown'] : []),
      ]),
    );
    expect(code.match(/Scalars\['JSON'\]/g)).toHaveLength(1);
  }

  const use = `import type { OrdersQuery, OrdersQueryVariables } from './types.ts';
    export const variables: OrdersQueryVariables = { where: { lines: { some: { count: { gt: 5 } } } }, orderBy: [{ placed: 'DESC' }] };
    export const count = (data: OrdersQuery): number => data.orders.nodes[0].lines[0].count;
    // @ts-expect-error A decimal is a string.
    export const total = (data: OrdersQuery): number | null | undefined => data.orders.nodes[0].total;
    // @ts-expect-error A count is a number.
    export const wrong: OrdersQueryVariables = { where: { lines: { some: { count: { gt: '5' } } } } };`;
  const compilerOptions = { strict: true, noEmit: true, allowImportingTsExtensions: true, types: [], lib: ['es5'] };
  const folder = folderOf({ 'types.ts': types, 'use.ts': use, 'tsconfig.json': JSON.stringify({ compilerOptions }) });
  expect(await run(path.resolve('node_modules/.bin/tsc'), ['-p', folder])).toMatchObject({ status: 0, stdout: '' });
});

it("Apollo Client's cache updates a list after a mutation, with no second query", async () => {
  const asked = [];
  const noting = (url, options) => asked.push(JSON.parse(options.body).operationName) && fetch(url, options);
  const client = new ApolloClient({
    cache: new InMemoryCache(),
    link: new HttpLink({ uri: `${shop.url}/graphql`, fetch: noting }),
  });
  const FIELDS = 'id number lines { id count }';
  const query = gql`query List { orders { nodes { ${FIELDS} } } }`;
  let orders;
  const watching = client.watchQuery({ query }).subscribe(({ data }) => {
    orders = data?.orders.nodes;
  });
  const expectList = (...expected) =>
    expect
      .poll(() => orders?.map(({ number, lines }) => `${number}: ${lines.map(({ count }) => count)}`), {
        timeout: 30_000,
      })
      .toEqual(expected);
  const mutate = (field, update) => client.mutate({ mutation: gql`mutation Change { changed: ${field} }`, update });

  await expectList('A-1: 2,6', 'A-2: 1', 'A-3: ');
  const [first, second, third] = orders;
  await mutate(`updateLine(id: "${first.lines[1].id}", set: { count: 7 }) { id count }`);
  await mutate(`addOrderLines(id: "${third.id}", input: [{ sku: "oak", count: 4, price: "2.50" }]) { ${FIELDS} }`);
  await expectList('A-1: 2,7', 'A-2: 1', 'A-3: 4');

  await mutate(`createOrder(uri: "a4.xml", input: { number: "A-4" }) { ${FIELDS} }`, (cache, { data }) =>
    cache.updateQuery({ query }, ({ orders }) => ({ orders: { ...orders, nodes: [...orders.nodes, data.changed] } })),
  );
  await mutate(`deleteOrder(id: "${second.id}")`, (cache) => cache.evict({ id: cache.identify(second) }));
  await expectList('A-1: 2,7', 'A-3: 4', 'A-4: ');
  expect(asked.filter((name) => name === 'List')).toHaveLength(1);
  expect(client.readQuery({ query })).toEqual((await client.query({ query, fetchPolicy: 'no-cache' })).data);
  watching.unsubscribe();
});

it('Relay compiles against the schema, pages both ways, and refetches an object', async () => {
  const { code } = examplesOf('docs/clients.md').find(({ language }) => language === 'js');
  const config = {
    src: '.',
    schema: 'schema.graphql',
    language: 'javascript',
    eagerEsModules: false,
    noSourceControl: true,
  };
  const folder = folderOf({ 'Orders.js': code, 'relay.config.json': JSON.stringify(config), 'package.json': '{}' });
  writeFileSync(path.join(folder, 'schema.graphql'), (await server.data('{ model(name: "shop") { sdl } }')).model.sdl);
  const compiled = await run(require('relay-compiler'), [], { cwd: folder });
  expect(compiled.status, compiled.stdout + compiled.stderr).toBe(0);
  const generated = (name) => require(path.join(folder, '__generated__', `${name}.graphql.js`));

  const network = relay.Network.create(({ text }, variables) => shop.request(text, variables));
  const environment = new relay.Environment({ network, store: new relay.Store(new relay.RecordSource()) });
  const read = (name, owner) => environment.lookup(relay.getSelector(generated(name), owner)).data;
  const load = (name, variables) => {
    environment.retain(relay.createOperationDescriptor(generated(name), variables));
    return relay.fetchQuery(environment, generated(name), variables).toPromise();
  };
  const start = await load('OrdersQuery', {});
  const list = () => read('Orders_list', start).orders;
  const shown = () =>
    list()
      .edges.map(({ node }) => read('Orders_order', node))
      .map(({ number, paid }) => `${number} ${paid}`);

  expect(shown()).toEqual(['A-3 null', 'A-2 false']);
  await load('OrdersPageQuery', { first: 2, after: list().pageInfo.endCursor });
  expect(shown()).toEqual(['A-3 null', 'A-2 false', 'A-1 true']);
  expect(list().pageInfo.hasNextPage).toBe(false);

  await load('OrdersPageQuery', { last: 1 });
  expect(shown()).toEqual(['A-1 true']);
  await load('OrdersPageQuery', { last: 1, before: list().pageInfo.startCursor });
  expect(shown()).toEqual(['A-2 false', 'A-1 true']);

  await server.data(`mutation { editDocument(collection: "orders", uri: "a2.xml",
    edits: [{ setValue: { target: { xpath: "//*:paid" }, value: "true" } }]) { document { version } } }`);
  await load('OrdersRefetchQuery', { id: read('Orders_order', list().edges[0].node).id });
  expect(shown()).toEqual(['A-2 true', 'A-1 true']);
});
