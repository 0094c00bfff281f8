// Ten times the data, the stored size, and many clients at once.

import { COUNTS, restaurantDocument } from './data/restaurants.js';
import { median, onEachStore, quantile, sample, spread, timed } from './harness.js';
import { Contest } from './peer/contest.js';
import { seeded } from './random.js';
import { reportTable } from './results.js';

const SCALES = [0.5, 5];
const CLIENTS = 16;
const LOAD_MS = 10_000;
const NAME =
  'query ($collection: String!, $xpath: String!) { select(collection: $collection, xpath: $xpath, first: 1) { totalCount nodes { text } } }';

const documents = SCALES.map((scale) => {
  const xml = restaurantDocument(scale);
  const step = Math.floor(xml.length / 500);
  const names = Array.from(
    { length: 499 },
    (_, index) => /<name>(\w+ \w+ \w+ \w+)</.exec(xml.slice(index * step, index * step + 9999))[1],
  );
  return { collection: `scale${scale}`, bytes: Buffer.from(xml), restaurants: COUNTS.restaurant * scale, names };
});

await onEachStore(async (server) => {
  const contest = new Contest(server);
  const random = seeded(3);
  const load = ({ collection, bytes }) => server.upload(collection, 'restaurants.xml', bytes);
  for (const document of documents) await load(document);
  const [stored, xmlBytes] = [await server.storedBytes(), documents.reduce((sum, { bytes }) => sum + bytes.length, 0)];

  const lookUp = async ({ collection, names }) => {
    const { select } = await server.graphql(NAME, { collection, xpath: `//name[. = '${random.pick(names)}']` });
    if (select.totalCount === 0) throw new Error('a name was not found');
  };
  const compare = async (label, action, ...runs) => {
    const [small, large] = await sample(
      documents.map((document) => () => action(document)),
      ...runs,
    );
    const ratio = median(large) / median(small);
    return [label, spread(small), spread(large), `${ratio.toFixed(1)}×`];
  };
  const rows = [
    await compare('Load', load, 3, 0),
    await compare('Scan with a join', ({ collection }) => contest.select(collection, '//food[not(cook)]/name')),
    await compare(
      'Scan of the text',
      ({ collection }) => contest.select(collection, "//name[contains(., 'sinsin')]"),
      10,
      3,
    ),
    await compare('Look-up by value', lookUp, 300, 1000),
  ];
  const latencies = await underLoad(() => lookUp(documents[0]));
  for (const { collection } of documents) await contest.bindRestaurants(collection);
  const edit = ({ collection, restaurants }) =>
    contest.insertCook(collection, `/db/restaurant[${1 + random.below(restaurants)}]`);
  rows.push(await compare('Checked edit', edit, 40, 20));

  const sizes = documents.map(({ bytes }) => `${(bytes.length / 1e6).toFixed(0)} MB`);
  reportTable(`Ten times the data, ${server.store}`, ['Work', ...sizes, 'Ratio'], rows);
  const perSecond = (latencies.length * 1000) / LOAD_MS;
  reportTable(
    `Size, and look-ups from ${CLIENTS} clients, ${server.store}`,
    ['Stored ÷ XML', 'Requests a second', 'Median', 'p99'],
    [
      [
        (stored / xmlBytes).toFixed(2),
        perSecond.toFixed(0),
        median(latencies).toFixed(1),
        quantile(latencies, 0.99).toFixed(1),
      ],
    ],
  );
});

/** Each client sends its next request when it has the last reply. They run on the server's machine. */
async function underLoad(request) {
  const latencies = [];
  const start = performance.now() + LOAD_MS / 2;
  const client = async () => {
    while (performance.now() < start + LOAD_MS) {
      const time = await timed(request);
      if (performance.now() > start) latencies.push(time);
    }
  };
  await Promise.all(Array.from({ length: CLIENTS }, client));
  return latencies;
}
