// Races Xylem, Saxon and BaseX on queries over the auction document, and reports the results.

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { canonicalXml } from '../../tests/support/oracles/canonical-xml.js';
import { Saxon } from '../../tests/support/oracles/saxon.js';
import { hasPeer, howToFetch, MAVEN_ARTIFACTS } from '../../tests/support/peers.js';
import { geometricMean, median, onAllStores, spread } from '../harness.js';
import { BaseX } from '../peer/basex.js';
import { askXylem, chosenAmong, race, warmUpServers } from '../peer/race.js';
import { digestOf, rememberedOr, startedOnDemand } from '../peer/remembered.js';
import { reportFaults, reportNote, reportTable } from '../results.js';
import { AUCTION_URI, auctionCollection, auctionDataSet, auctionDocument, STANDARD_COPIES } from './auction.js';

export function xylemRunner(server, query, copies = STANDARD_COPIES) {
  const variables = { query, collection: auctionCollection(copies), uri: AUCTION_URI };
  return { name: server.name, run: () => askXylem(server, 'serialized', variables), answerOf: canonicalXml };
}

function peersOver(xml, folder) {
  const saxon = startedOnDemand(async () => {
    const started = new Saxon();
    await started.load(AUCTION_URI, xml);
    return started;
  });
  const basex = startedOnDemand(async () => {
    const started = await BaseX.start(folder);
    const file = path.join(folder, AUCTION_URI);
    writeFileSync(file, xml);
    await started.create('auction', file);
    return started;
  });
  const data = digestOf(xml);
  const runner = (name, query, run) => ({
    name,
    key: [name, MAVEN_ARTIFACTS, data, query],
    run,
    answerOf: canonicalXml,
  });
  const versionOf = (name, peer) => rememberedOr([name, MAVEN_ARTIFACTS], async () => (await peer.get()).version());
  return {
    saxon: (query) => runner('Saxon', query, async () => (await saxon.get()).ask('run', query, AUCTION_URI)),
    basex: (query) => runner('BaseX', query, async () => (await basex.get()).query(query)),
    versions: async () => `Saxon-HE ${await versionOf('Saxon', saxon)} and BaseX ${await versionOf('BaseX', basex)}`,
    stop: () => Promise.all([saxon.stop(), basex.stop()]),
  };
}

const PEERS = ['Saxon', 'BaseX'];

const ratioOf = ({ times }, server) =>
  Math.min(...PEERS.filter((peer) => times[peer]).map((peer) => median(times[peer]))) / median(times[server.name]);

function timeCell({ times, stopped }, name) {
  if (stopped.includes(name)) return `over ${times[name][0]}`;
  return times[name] ? spread(times[name]) : 'not run';
}

function report(title, servers, results) {
  const names = [...servers.map(({ name }) => name), ...PEERS];
  const answered = results.filter(({ fault }) => !fault);
  reportTable(
    title,
    ['Query', 'Result, kB', ...names, ...servers.map(({ store }) => `Ratio, ${store}`)],
    answered.map((result) => [
      result.label,
      Math.ceil(Buffer.byteLength(result.output) / 1000),
      ...names.map((name) => timeCell(result, name)),
      ...servers.map((server) => `${ratioOf(result, server).toFixed(2)}×`),
    ]),
  );
  if (answered.length < results.length) return reportFaults(results);
  reportTable(
    `${title}, summed up`,
    ['Store', 'Geometric mean of the ratios', 'Queries on which a peer is faster'],
    servers.map((server) => {
      const ratios = results.map((result) => ratioOf(result, server));
      const slower = ratios.filter((ratio) => ratio < 1).length;
      return [server.store, `${geometricMean(ratios).toFixed(2)}×`, `${slower} of ${ratios.length}`];
    }),
  );
}

/** `readQueries` gives a list of { label, query }. BaseX is left out of those whose labels are in `withoutBaseX`. */
export async function compareEngines(title, readQueries, withoutBaseX = []) {
  if (!process.env.XYLEM_CORPUS) return reportNote('Skipped: XYLEM_CORPUS is not set.');
  if (!hasPeer('saxon') || !hasPeer('basex')) return reportNote(`Skipped: ${howToFetch('saxon basex')}.`);
  const queries = chosenAmong(readQueries());
  if (queries.length === 0) return;
  const xml = auctionDocument(STANDARD_COPIES);
  const folder = mkdtempSync(path.join(tmpdir(), 'xylem-bench-'));
  const peers = peersOver(xml, folder);
  try {
    reportNote(`The document is ${(xml.length / 1e6).toFixed(1)} MB. The peers are ${await peers.versions()}.`);
    reportNote("A ratio is the faster peer's time divided by Xylem's.");
    await onAllStores(async (servers) => {
      await warmUpServers(servers, auctionCollection(STANDARD_COPIES));
      const questions = queries.map(({ label, query }) => ({
        label,
        runners: [
          ...servers.map((server) => xylemRunner(server, query)),
          peers.saxon(query),
          ...(withoutBaseX.includes(label) ? [] : [peers.basex(query)]),
        ],
      }));
      report(title, servers, await race(questions));
    }, auctionDataSet(STANDARD_COPIES));
  } finally {
    await peers.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}
