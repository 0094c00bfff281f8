// Ten thousand checked inserts at one spot, and what they do to reads.

import { restaurantDocument } from './data/restaurants.js';
import { median, onEachStore, spread, timed } from './harness.js';
import { Contest } from './peer/contest.js';
import { reportTable } from './results.js';

const INSERTS = 10_000;
const WINDOW = 1000;
const INSERT = `mutation { editDocument(collection: "inserts", uri: "restaurants.xml", edits: [
  {insert: {target: {xpath: "/db/restaurant[500]/name[last()]"}, position: AFTER, xml: "<cook><name>new</name></cook>"}}
]) { applied } }`;

await onEachStore(async (server) => {
  const contest = new Contest(server);
  await contest.bindRestaurants('inserts');
  await server.upload('inserts', 'restaurants.xml', Buffer.from(restaurantDocument(0.1)));
  const read = async () => (await contest.select('inserts', '//restaurant/cook/name')).totalCount;
  const before = await read();
  const [edits, reads] = [[], []];
  for (let count = 1; count <= INSERTS; count++) {
    edits.push(await timed(() => server.graphql(INSERT)));
    if (count % 10 === 0) reads.push(await timed(read));
  }
  if ((await read()) !== before + INSERTS) throw new Error('an insert was lost');
  const row = (label, times, size) => {
    const [first, last] = [times.slice(0, size), times.slice(-size)];
    return [label, spread(first), spread(last), (median(last) / median(first)).toFixed(2)];
  };
  reportTable(
    `${INSERTS} inserts at one spot of a 2 MB document, ${server.store}`,
    ['Work', `The first ${WINDOW}`, `The last ${WINDOW}`, 'Ratio'],
    [row('Insert', edits, WINDOW), row('The next query', reads, WINDOW / 10)],
  );
});
