// One invoice among 100,000 by its ID, and ranked search in the plays.

import { invoice, invoiceId } from './data/invoices.js';
import { readPlays } from './data/plays.js';
import { onEachStore, sample, spread, timed } from './harness.js';
import { seeded } from './random.js';
import { reportTable } from './results.js';

const INVOICES = 100_000;
const BATCH = 1000;
const PUT =
  'mutation ($sources: [SourceInput!]!) { putDocuments(collection: "invoices", sources: $sources) { version } }';
const FIND = 'query ($xpath: String!) { select(collection: "invoices", xpath: $xpath) { totalCount nodes { xml } } }';
const SEARCH =
  'query ($text: String!, $within: String) { search(collection: "plays", text: $text, within: $within, first: 10) { totalCount nodes { score node { path } snippet { text matched } } } }';
const SEARCHES = [
  ['love'],
  ['love', '//SPEECH'],
  ['dagger', '//LINE'],
  ['the', '//LINE'],
  ['"my lord"', '//SPEECH'],
  ['king* crown -queen', '//SCENE'],
];

const batches = Array.from({ length: INVOICES / BATCH }, (_, batch) =>
  Array.from({ length: BATCH }, (_, index) => ({
    uri: `${batch * BATCH + index}.xml`,
    xml: invoice(batch * BATCH + index),
  })),
);
const plays = readPlays();

await onEachStore(async (server) => {
  const importing = await timed(async () => {
    for (const sources of batches) await server.graphql(PUT, { sources });
  });
  const rows = [[`Import ${INVOICES} invoices, ${BATCH} a request`, INVOICES, importing.toFixed(0)]];

  // Each request asks for another invoice.
  const random = seeded(2);
  const find = async () => {
    const id = invoiceId(random.below(INVOICES));
    const { totalCount, nodes } = (await server.graphql(FIND, { xpath: `//Invoice[ID='${id}']` })).select;
    if (totalCount !== 1 || !nodes[0].xml.includes(`<ID>${id}</ID>`)) throw new Error(`${id} was not found`);
  };
  const [found] = await sample([find], 300, 1000);
  rows.push(["`//Invoice[ID='…']`", 1, spread(found)]);

  for (const [name, bytes] of plays ?? []) await server.upload('plays', name, bytes);
  for (const [text, within] of plays ? SEARCHES : []) {
    const [times] = await sample([() => server.graphql(SEARCH, { text, within })], 60, 100);
    const { totalCount } = (await server.graphql(SEARCH, { text, within })).search;
    rows.push([
      `Top ten with snippets for \`${text}\` in ${within ? `\`${within}\`` : 'whole plays'}`,
      totalCount,
      spread(times),
    ]);
  }
  reportTable(`Look-ups and search, ${server.store}`, ['Work', 'Matches', 'Time'], rows);
});
