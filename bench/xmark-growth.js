// XMark's 20 queries on Xylem alone, at the standard size and at ten times that.
// The peers' joins would take hours on the larger document, so there the stores' answers are compared with each other.

import { median, onAllStores, spread } from './harness.js';
import { chosenAmong, race, warmUpServers } from './peer/race.js';
import { reportFaults, reportNote, reportTable } from './results.js';
import {
  auctionCollection,
  auctionDataSet,
  MEGABYTES_PER_COPY,
  STANDARD_COPIES,
  xmarkQueries,
} from './xmark/auction.js';
import { xylemRunner } from './xmark/engines.js';

const SIZES = [STANDARD_COPIES, 10 * STANDARD_COPIES];

function rowOf(server, small, large) {
  const growth = (measure) => `${(measure(large) / measure(small)).toFixed(1)}×`;
  return [
    small.label,
    spread(small.times[server.name]),
    spread(large.times[server.name]),
    growth(({ times }) => median(times[server.name])),
    growth(({ output }) => output.length),
  ];
}

async function measure(servers, queries) {
  await warmUpServers(servers, auctionCollection(STANDARD_COPIES));
  const bySize = [];
  // One size after the other, so that the two documents do not compete for the cache.
  for (const copies of SIZES) {
    // Both stores write a result alike, so it need not be parsed to be compared.
    const runnersFor = (query) =>
      servers.map((server) => ({ ...xylemRunner(server, query, copies), answerOf: String }));
    bySize.push(await race(queries.map(({ label, query }) => ({ label, runners: runnersFor(query) }))));
  }
  const [small, large] = bySize;
  const sizes = SIZES.map((copies) => `${copies * MEGABYTES_PER_COPY} MB`);
  for (const server of servers)
    reportTable(
      `XMark at ten times the size, ${server.store}`,
      ['Query', ...sizes, 'Growth of the time', 'Growth of the result'],
      small.flatMap((result, index) =>
        result.fault || large[index].fault ? [] : [rowOf(server, result, large[index])],
      ),
    );
  reportFaults(bySize.flat());
}

if (process.env.XYLEM_CORPUS) {
  const queries = chosenAmong(xmarkQueries());
  if (queries.length > 0) await onAllStores((servers) => measure(servers, queries), auctionDataSet(...SIZES));
} else reportNote('Skipped: XYLEM_CORPUS is not set.');
