// Lists, totals and facets over 100,000 small documents, in XQuery, against PostgreSQL on indexed tables.

import { hasPeer, howToFetch } from '../tests/support/peers.js';
import { geometricMean, median, onAllStores, spread, timed } from './harness.js';
import { race, warmUpServers } from './peer/race.js';
import { ORDER_COUNT, ORDERS_COLLECTION, ORDERS_DATA_SET } from './records/orders.js';
import { ordersInPostgreSql } from './records/sql.js';
import { chosenQuestions, xylemRunner } from './records/xquery.js';
import { reportFaults, reportNote, reportTable } from './results.js';

const emptyOf = (name) => `${name}, empty`;

/** Each question is timed in turns with the empty requests, so that a noisy moment hits them all. */
function runnersFor({ query, statements }, servers, postgresql) {
  const { key, run } = postgresql.runner(statements.map(() => 'SELECT 1'));
  return [
    ...servers.map((server) => xylemRunner(server, query)),
    postgresql.runner(statements),
    ...servers.map((server) => ({
      name: emptyOf(server.name),
      run: async () => ({ time: await timed(() => server.graphql('{ __typename }')) }),
    })),
    { name: emptyOf('PostgreSQL'), key, run },
  ];
}

function report(server, results) {
  const wholeTime = ({ times }, name) => median(times[name]);
  const netTime = ({ times }, name) => median(times[name]) - median(times[emptyOf(name)]);
  const ratiosOf = (result) =>
    [wholeTime, netTime].map((timeOf) => timeOf(result, 'PostgreSQL') / timeOf(result, server.name));
  const shown = (ratio) => `${ratio.toFixed(2)}×`;
  const answered = results.filter(({ fault }) => !fault);
  reportTable(
    `${ORDER_COUNT.toLocaleString('en')} orders, ${server.store}`,
    ['Question', 'Xylem', 'Empty request', 'PostgreSQL', 'Empty statements', 'Ratio', 'Ratio beyond the empty ones'],
    answered.map((result) => [
      result.label,
      ...[server.name, 'PostgreSQL'].flatMap((name) => [name, emptyOf(name)]).map((name) => spread(result.times[name])),
      ...ratiosOf(result).map(shown),
    ]),
  );
  if (answered.length < results.length) return;
  const [whole, net] = [0, 1].map((column) => shown(geometricMean(results.map((result) => ratiosOf(result)[column]))));
  reportNote(`The geometric mean of the ratios is ${whole}, and beyond the empty requests ${net}.`);
}

async function measure(servers, postgresql, questions) {
  await warmUpServers(servers, ORDERS_COLLECTION);
  const results = await race(
    questions.map((question) => ({ label: question.label, runners: runnersFor(question, servers, postgresql) })),
  );
  for (const server of servers) report(server, results);
  reportFaults(results);
}

const questions = chosenQuestions();
if (!hasPeer('postgresql')) reportNote(`Skipped: ${howToFetch('postgresql')}.`);
else if (questions.length > 0) {
  const postgresql = ordersInPostgreSql();
  try {
    reportNote(`PostgreSQL is version ${await postgresql.version()}. A ratio is its time divided by Xylem's.`);
    await onAllStores((servers) => measure(servers, postgresql, questions), ORDERS_DATA_SET);
  } finally {
    await postgresql.stop();
  }
}
