// Lists, totals and facets over 100,000 small documents, in XQuery, against PostgreSQL on indexed tables.

import { hasPeer, howToFetch } from '../tests/support/peers.js';
import { onAllStores } from './harness.js';
import { warmUpServers } from './peer/race.js';
import { raceWithPostgreSql } from './records/against-postgresql.js';
import { ORDERS_COLLECTION, ORDERS_DATA_SET } from './records/orders.js';
import { ordersInPostgreSql } from './records/sql.js';
import { chosenQuestions, xylemRunner } from './records/xquery.js';
import { reportNote } from './results.js';

async function measure(servers, postgresql, questions) {
  await warmUpServers(servers, ORDERS_COLLECTION);
  await raceWithPostgreSql(servers, postgresql, questions, {
    runnerFor: (server, { query }) => xylemRunner(server, query),
    askNothing: (server) => server.graphql('{ __typename }'),
  });
}

const questions = chosenQuestions();
if (!hasPeer('postgresql')) reportNote(`Skipped: ${howToFetch('postgresql')}.`);
else if (questions.length > 0) {
  const postgresql = ordersInPostgreSql();
  try {
    await onAllStores((servers) => measure(servers, postgresql, questions), ORDERS_DATA_SET);
  } finally {
    await postgresql.stop();
  }
}
