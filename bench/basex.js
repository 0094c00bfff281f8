// Xylem, over HTTP, against BaseX, inside its JVM: loading, queries, search and edits on the same data.

import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { hasPeer, howToFetch } from '../tests/support/peers.js';
import { drawChart } from './chart.js';
import { geometricMean, median, onEachStore, sample, spread, timed } from './harness.js';
import { BaseX } from './peer/basex.js';
import { Contest } from './peer/contest.js';
import { INVOICES, writeCollections } from './peer/files.js';
import { QUERIES, SEARCHES } from './peer/questions.js';
import { reportNote, reportTable } from './results.js';

const LOADS = 5;
const IMPORTS = 3;

const ratioOf = ({ xylem, basex }) => median(basex) / median(xylem);
const times = (ratio) => `${ratio.toFixed(1)}×`;
const cellsOf = (result) => [spread(result.xylem), spread(result.basex), times(ratioOf(result))];

if (hasPeer('basex')) {
  const root = mkdtempSync(path.join(tmpdir(), 'xylem-bench-'));
  try {
    const data = writeCollections(root);
    const byStore = {};
    await onEachStore(async (server) => {
      const basex = await BaseX.start(root);
      reportNote(`BaseX is version ${await basex.version()}. A ratio is BaseX's time divided by Xylem's.`);
      byStore[server.store] = await compare(new Contest(server, basex), data).finally(() => basex.stop());
    });
    for (const [name, results] of Object.entries(Object.values(byStore)[0] ?? {})) {
      const series = Object.entries(byStore).map(([store, own]) => [store, own[name].map(ratioOf)]);
      drawChart(
        name,
        `Times as fast as BaseX: ${name}`,
        results.map(({ label }) => label),
        Object.fromEntries(series),
      );
    }
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
} else reportNote(`Skipped BaseX: ${howToFetch('basex')}.`);

async function compare(contest, data) {
  const { server } = contest;
  const [loading, importing] = await load(contest, data);
  const queries = await ask(contest, Object.keys(data));
  const search = [];
  for (const question of SEARCHES) if (data[question[0]]) search.push(await contest.search(...question));
  reportTable(
    `Search for the ten best matches, ${server.store}`,
    ['Search', 'Matches', 'Xylem', 'BaseX', 'Ratio'],
    search.map((result) => [`\`${result.label}\``, result.matches, ...cellsOf(result)]),
  );
  const editing = await contest.edit();

  const [empty] = await sample([() => server.graphql('{ __typename }')]);
  const overall = (label, results) => [
    label,
    results.length,
    times(geometricMean(results.map(ratioOf))),
    results.filter((result) => ratioOf(result) < 1).length,
  ];
  reportTable(
    `Writes, ${server.store}`,
    ['Work', 'Xylem', 'BaseX', 'Ratio'],
    [loading, importing, editing].map((result) => [result.label, ...cellsOf(result)]),
  );
  reportTable(
    `All queries, ${server.store}`,
    ['Work', 'Queries', 'Geometric mean of the ratios', 'Slower than BaseX'],
    [
      ...Object.entries(queries).map(([name, results]) => overall(`Queries on the ${name}`, results)),
      overall('Ranked search', search),
    ],
  );
  reportNote(`An empty request takes ${spread(empty)}.`);
  return { ...queries, search, writes: [loading, importing, editing] };
}

/** Both read the same files. Every run but the last is deleted again. The first is cold on both sides. */
async function load({ server, basex }, { restaurants, plays, invoices }) {
  const race = async (label, name, { folder }, runs, ours) => {
    const result = { label, xylem: [], basex: [] };
    for (let run = 0; run < runs; run++) {
      await server.graphql(`mutation { deleteCollection(name: "${name}") }`);
      const [own, other] = [await timed(ours), await server.settle().then(() => basex.create(name, folder))];
      result.xylem.push(own);
      result.basex.push(other);
    }
    return result;
  };
  if (plays) await Promise.all([server.importFolder('plays', plays.folder), basex.create('plays', plays.folder)]);
  const file = path.join(restaurants.folder, 'restaurants.xml');
  return [
    await race(`Load ${(restaurants.bytes / 1e6).toFixed(1)} MB`, 'restaurants', restaurants, LOADS, () =>
      server.upload('restaurants', 'restaurants.xml', readFileSync(file)),
    ),
    await race(`Import ${INVOICES.toLocaleString('en')} invoices`, 'invoices', invoices, IMPORTS, () =>
      server.importFolder('invoices', invoices.folder),
    ),
  ];
}

/** First runs follow a restart of Xylem. BaseX's JVM stays up, and only opens the database afresh. */
async function ask(contest, collections) {
  const { server } = contest;
  await server.restart();
  await server.settle();
  const questions = collections.flatMap((collection) => QUERIES[collection].map((xpath) => ({ collection, xpath })));
  for (const question of questions)
    Object.assign(question, await contest.firstRun(question.collection, question.xpath));
  // Loading has warmed up the JVM, but Xylem has just restarted. These untimed runs let V8 compile its query code.
  await sample(
    questions.map(
      ({ collection, xpath }) =>
        () =>
          contest.select(collection, xpath),
    ),
    0,
    10,
  );
  await sample([() => contest.select('restaurants', '//restaurant/food')], 0, 4000);
  for (const question of questions) Object.assign(question, await contest.query(question.collection, question.xpath));

  const byCollection = collections.map((name) => [name, questions.filter(({ collection }) => collection === name)]);
  for (const [name, results] of byCollection) {
    reportTable(
      `Count and last 20 nodes of the ${name}, ${server.store}`,
      ['Query', 'Matches', 'Xylem', 'BaseX', 'Ratio', 'First run, Xylem', 'First run, BaseX'],
      results.map((result) => [
        `\`${result.label}\``,
        result.matches,
        ...cellsOf(result),
        result.first.xylem.toFixed(0),
        result.first.basex.toFixed(0),
      ]),
    );
  }
  return Object.fromEntries(byCollection);
}
