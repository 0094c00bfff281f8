// A model of the orders, and the questions of sql.js in its API.

import { chosenAmong } from '../peer/race.js';
import { ORDERS_COLLECTION } from './orders.js';
import { answerOfRows, SQL } from './sql.js';

export const MODEL = `
  type Order @from(collection: "${ORDERS_COLLECTION}", xpath: "/order") {
    number: String! @key
    placed: DateTime!
    status: String!
    customer: String!
    total: Decimal!
    tags: [String!]! @xpath(select: "tag")
    labels: [Label!]! @xpath(select: "tag")
    buyer: Customer @link(from: "customer", to: "code")
  }

  type Label {
    name: String! @xpath(select: ".")
  }

  type Customer @from(collection: "customers", xpath: "/customers/customer") {
    code: String! @key
    name: String!
  }`;

/** The data of a request to the API at `route`. */
export async function askModel(server, query, variables, route = '/models/shop') {
  const body = JSON.stringify({ query, variables });
  const { data, errors } = await server.send(`${route}/graphql`, { 'content-type': 'application/json' }, body);
  if (errors) throw new Error(JSON.stringify(errors));
  return data;
}

const countAndNewest = (where) => ({
  query: `{ orders(${where} orderBy: [{ placed: DESC }, { number: ASC }], first: 20) {
    totalCount nodes { number placed customer total }
  } }`,
  rowsOf: ({ totalCount, nodes }) => [{ count: totalCount }, ...nodes],
});

const grouped = (key, groupArguments, totals = '') => ({
  query: `{ orders { groups(${groupArguments}) { keys count ${totals} } } }`,
  rowsOf: ({ groups }) =>
    groups
      // SQL's join leaves out the orders that have no tag.
      .filter(({ keys }) => keys[0] !== null)
      .map(({ keys, count, sum }) => ({ [key]: keys[0], count, ...(sum && { sum: sum.total }) })),
});

const QUESTIONS = {
  'Newest 20, with the count': countAndNewest(''),
  'A range of totals, newest first': countAndNewest('where: { total: { gte: "500", lt: "600" } }'),
  'Totals by month': grouped('month', 'by: [{ placed: MONTH }], orderBy: { key: ASC }', 'sum { total }'),
  'Top 10 customers': grouped(
    'customer',
    'by: [{ customer: VALUE }], orderBy: { sum: { total: DESC } }, first: 10',
    'sum { total }',
  ),
  'With a given tag, newest first': countAndNewest('where: { tags: { some: { eq: "maple-plank" } } }'),
  'Facets on tags': grouped('tag', 'by: [{ tags: VALUE }]'),
};

export const chosenQuestions = () =>
  chosenAmong(Object.entries(QUESTIONS).map(([label, question]) => ({ label, ...question, statements: SQL[label] })));

export const modelRunner = (server, { query, rowsOf }) => ({
  name: server.name,
  run: async () => {
    const start = performance.now();
    const { orders } = await askModel(server, query);
    return { time: performance.now() - start, output: orders };
  },
  answerOf: (orders) => answerOfRows(rowsOf(orders)),
});
