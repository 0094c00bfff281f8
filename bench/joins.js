// Loading the restaurant document, and the 20 queries of the level join paper under each strategy.

import { setTimeout as sleep } from 'node:timers/promises';
import { readPlays } from './data/plays.js';
import { PLAY_QUERIES, RESTAURANT_QUERIES, restaurantDocument } from './data/restaurants.js';
import { median, onEachStore, sample, spread, timed } from './harness.js';
import { reportNote, reportTable } from './results.js';

const STRATEGIES = ['AUTO', 'LEVEL', 'STACK'];
const selection = (fields) =>
  `query ($collection: String!, $xpath: String!, $strategy: JoinStrategy!) { select(collection: $collection, xpath: $xpath, strategy: $strategy, last: 20) { totalCount nodes { xml } ${fields} } }`;

const restaurants = Buffer.from(restaurantDocument());
const plays = readPlays();

await onEachStore(async (server) => {
  await measureLoading(server);
  for (const [name, bytes] of plays ?? []) await server.upload('plays', name, bytes);
  const queries = [
    ...RESTAURANT_QUERIES.map((xpath) => ['restaurants', xpath]),
    ...(plays ? PLAY_QUERIES.map((xpath) => ['plays', xpath]) : []),
  ];

  await server.restart();
  const runs = queries.map(
    ([collection, xpath]) =>
      () =>
        server.graphql(selection(''), { collection, xpath, strategy: 'AUTO' }),
  );
  const firstTimes = [];
  for (const run of runs) firstTimes.push(await timed(run));
  // The whole request path has to be compiled before the first query is timed, or that one pays for it.
  await sample(runs, 0, 50);

  const rows = [];
  for (const [index, [collection, xpath]] of queries.entries())
    rows.push([...(await measureQuery(server, collection, xpath)), firstTimes[index].toFixed(0)]);
  const [empty] = await sample([() => server.graphql('{ __typename }')]);
  reportTable(
    `Count and last 20 nodes, ${server.store}`,
    ['Query', 'Matches', ...STRATEGIES, 'Entries read by each', 'AUTO ÷ the faster other', 'First run'],
    rows,
  );
  reportNote(`An empty request takes ${spread(empty)}.`);
});

async function measureLoading(server) {
  const loads = [];
  const healthChecks = [];
  for (let run = 0; run < 5; run++) {
    let isLoading = true;
    const loading = timed(() => server.upload('restaurants', 'restaurants.xml', restaurants)).finally(() => {
      isLoading = false;
    });
    while (isLoading) {
      healthChecks.push(await timed(() => server.send('/healthz')));
      await sleep(20);
    }
    loads.push(await loading);
  }
  reportTable(
    `Loading ${(restaurants.length / 1e6).toFixed(1)} MB with all indexes, ${server.store}`,
    ['First load', 'All five', '/healthz meanwhile', 'Slowest /healthz'],
    [[loads[0].toFixed(0), spread(loads), spread(healthChecks), Math.max(...healthChecks).toFixed(0)]],
  );
}

async function measureQuery(server, collection, xpath) {
  const answers = [];
  for (const strategy of STRATEGIES)
    answers.push((await server.graphql(selection('plan { entriesRead }'), { collection, xpath, strategy })).select);
  if (new Set(answers.map(({ totalCount, nodes }) => JSON.stringify([totalCount, nodes]))).size > 1)
    throw new Error(`the strategies disagree on ${xpath}`);
  const times = await sample(
    STRATEGIES.map((strategy) => () => server.graphql(selection(''), { collection, xpath, strategy })),
    90,
  );
  const [auto, ...fixed] = times.map(median);
  const ratio = auto / Math.min(...fixed);
  const entries = answers.map(({ plan }) => plan.reduce((sum, step) => sum + step.entriesRead, 0));
  return [`\`${xpath}\``, answers[0].totalCount, ...times.map(spread), entries.join(' / '), ratio.toFixed(2)];
}
