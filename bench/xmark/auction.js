// XMark's auction document and its 20 queries. They are read from the W3C's QT3 suite, in XYLEM_CORPUS.

import { readFileSync } from 'node:fs';
import path from 'node:path';
import { SCALE } from '../harness.js';

export const STANDARD_COPIES = Math.ceil(10 * SCALE);
/** The size of the suite's document. */
export const MEGABYTES_PER_COPY = 3.5;
export const AUCTION_URI = 'auction.xml';

const REGIONS = ['africa', 'asia', 'australia', 'europe', 'namerica', 'samerica'];
const LISTS = [...REGIONS, 'categories', 'catgraph', 'people', 'open_auctions', 'closed_auctions'];
/** More than any id in the suite's document. */
const IDS_PER_COPY = 1000;

const readSuiteFile = (file) => readFileSync(path.join(process.env.XYLEM_CORPUS, 'qt3', file), 'utf8');

/** The entries of each list are repeated. A copy refers only to ids of its own, so an equality join grows linearly. */
export function auctionDocument(copies) {
  let xml = readSuiteFile('files/app/XMark/XMarkAuction.xml').replaceAll('\r\n', '\n');
  for (const list of LISTS) {
    const from = xml.indexOf(`<${list}>\n`) + `<${list}>\n`.length;
    const to = xml.indexOf(`</${list}>`, from);
    const entries = xml.slice(from, to);
    const copyOf = (_, copy) =>
      entries.replace(
        /(?<=="(?:item|person|category|open_auction))\d+(?=")/g,
        (id) => Number(id) + copy * IDS_PER_COPY,
      );
    xml = xml.slice(0, from) + Array.from({ length: copies }, copyOf).join('') + xml.slice(to);
  }
  return xml;
}

export const auctionCollection = (copies) => `auction${copies}`;

/** For `onEachStore`: one collection for each size. */
export const auctionDataSet = (...sizes) => ({
  name: `auction-${sizes.join('-')}`,
  async load(server) {
    for (const copies of sizes)
      await server.upload(auctionCollection(copies), AUCTION_URI, Buffer.from(auctionDocument(copies)));
  },
});

/** Each has a `label`, from Q1 to Q20, and a `query`. */
export function xmarkQueries() {
  const lines = readSuiteFile('app.jsonl').split('\n').filter(Boolean);
  const cases = lines.map((line) => JSON.parse(line)).filter(({ name }) => /^XMark-Q\d+$/.test(name));
  return cases.map(({ name, query }) => ({ label: name.replace('XMark-', ''), query }));
}
