// A model's API over 100,000 small documents: questions against PostgreSQL, pages, look-ups by key, and drafts.

import { readFileSync } from 'node:fs';
import path from 'node:path';
import { getIntrospectionQuery } from 'graphql';
import { hasPeer, howToFetch } from '../tests/support/peers.js';
import { invoiceSchemaFiles, putSchema } from './data/ubl-schema.js';
import { onAllStores, sample, spread, timed } from './harness.js';
import { seeded } from './random.js';
import { raceWithPostgreSql } from './records/against-postgresql.js';
import { askModel, chosenQuestions, MODEL, modelRunner } from './records/model.js';
import { CUSTOMER_COUNT, ORDER_COUNT, ORDERS_COLLECTION, ORDERS_DATA_SET, orderAt, xmlOf } from './records/orders.js';
import { ordersInPostgreSql } from './records/sql.js';
import { reportNote, reportTable } from './results.js';

const CLIENTS = 16;
const LOOK_UP_MS = 3000;
const PAGE = `query ($first: Int, $offset: Int) { orders(orderBy: [{ placed: DESC }], first: $first, offset: $offset) {
  nodes { id number placed total tags labels { name } buyer { name } }
} }`;
const BY_KEY = 'query ($number: String!) { order(number: $number) { id number placed status total tags } }';

async function storeModel(server) {
  const customer = (_, index) =>
    `<customer code="C-${`${index}`.padStart(4, '0')}"><name>Customer ${index}</name></customer>`;
  await server.upload(
    'customers',
    'all.xml',
    Buffer.from(`<customers>${Array.from({ length: CUSTOMER_COUNT }, customer).join('')}</customers>`),
  );
  await server.graphql('mutation ($source: String!) { putModel(name: "shop", source: $source) { name } }', {
    source: MODEL,
  });
}

/** Each request asks for another of the first 20 pages. */
async function pageRows(server) {
  const random = seeded(1);
  const page = (first) => async () => {
    const { nodes } = (await askModel(server, PAGE, { first, offset: first * random.below(20) })).orders;
    if (nodes.length !== first || nodes.some(({ buyer }) => !buyer))
      throw new Error('a page lacks orders or their buyers');
  };
  const [empty, one, hundred] = await sample([() => askModel(server, '{ __typename }'), page(1), page(100)], 100, 200);
  return [
    ['An empty request', spread(empty)],
    ['A sorted page of 1 order, with two nested lists and a link', spread(one)],
    ['The same with 100 orders', spread(hundred)],
  ];
}

/** The clients run in this process, on the same cores as the server. */
async function lookUpRow(server) {
  const random = seeded(2);
  const numbers = Array.from({ length: 20_000 }, () => orderAt(random.below(ORDER_COUNT)).number);
  let count = 0;
  const lookUpFor = async (ms) => {
    const [end, before] = [performance.now() + ms, count];
    const client = async () => {
      while (performance.now() < end) {
        const number = numbers[count++ % numbers.length];
        if ((await askModel(server, BY_KEY, { number })).order?.number !== number)
          throw new Error(`${number} was not found`);
      }
    };
    const time = await timed(() => Promise.all(Array.from({ length: CLIENTS }, client)));
    return ((count - before) * 1000) / time;
  };
  await lookUpFor(LOOK_UP_MS);
  const rates = [];
  for (let round = 0; round < 3; round++) rates.push(await lookUpFor(LOOK_UP_MS));
  return [`One order by its key, from ${CLIENTS} clients: look-ups a second`, spread(rates)];
}

/** These start from a server that has just started, and so include compiling its code and reading the store. */
async function draftRows(server) {
  const route = `/collections/${ORDERS_COLLECTION}`;
  const count = () => askModel(server, '{ orders { totalCount } }', {}, route);
  await server.restart();
  const first = await timed(count);
  const afterUpload = [];
  for (let index = 0; index < 20; index++) {
    await server.upload(ORDERS_COLLECTION, `new-${index}.xml`, Buffer.from(xmlOf(orderAt(ORDER_COUNT + index))));
    afterUpload.push(await timed(count));
  }
  return [
    ['Drafting the orders and counting them, on a cold server', spread([first])],
    ['The same count after each upload', spread(afterUpload)],
    ...(await invoiceRows(server)),
  ];
}

async function invoiceRows(server) {
  const files = invoiceSchemaFiles();
  if (!files) return [];
  await putSchema(server, 'invoice', files);
  await server.graphql('mutation { putCollection(name: "invoices", schema: "invoice") { name } }');
  const example = readFileSync(path.join(process.env.XYLEM_CORPUS, 'ubl/2.1/xml/UBL-Invoice-2.1-Example.xml'));
  await server.upload('invoices', 'example.xml', example);
  const ask = (query) => timed(() => askModel(server, query, {}, '/collections/invoices'));
  const [served, introspected] = [[], []];
  for (let round = 0; round < 3; round++) {
    await server.restart();
    served.push(await ask('{ invoices { nodes { issueDate legalMonetaryTotal { payableAmount } } } }'));
    introspected.push(await ask(getIntrospectionQuery()));
  }
  return [
    ["Drafting UBL 2.1's Invoice and answering a query, on a cold server", spread(served)],
    ['Then the introspection that GraphiQL starts with', spread(introspected)],
  ];
}

async function measure(servers, postgresql) {
  for (const server of servers) await storeModel(server);
  if (postgresql) {
    const askNothing = (server) => askModel(server, '{ __typename }');
    for (let run = 0; run < 1000; run++)
      await Promise.all(servers.map((server) => askModel(server, BY_KEY, { number: orderAt(0).number })));
    await raceWithPostgreSql(servers, postgresql, chosenQuestions(), { runnerFor: modelRunner, askNothing });
  }
  for (const server of servers) {
    const rows = [...(await pageRows(server)), await lookUpRow(server), ...(await draftRows(server))];
    reportTable(`Pages, keys and drafts, ${server.store}`, ['Work', 'Time, or rate'], rows);
  }
}

const postgresql = hasPeer('postgresql') && chosenQuestions().length > 0 ? ordersInPostgreSql() : undefined;
if (!hasPeer('postgresql')) reportNote(`Skipped the comparison: ${howToFetch('postgresql')}.`);
if (!process.env.XYLEM_CORPUS) reportNote("Skipped UBL's Invoice: there is no XYLEM_CORPUS.");
try {
  await onAllStores((servers) => measure(servers, postgresql), ORDERS_DATA_SET);
} finally {
  await postgresql?.stop();
}
