// Streaming rows of five columns, from many small documents and from one large one.

import http from 'node:http';
import { invoice } from './data/invoices.js';
import { median, onEachStore, sample, spread } from './harness.js';
import { reportTable } from './results.js';

const INVOICES = 60_000;
const PER_UPLOAD = 10_000;
const COLUMNS = ['invoice=../ID', 'line=@number', 'item=Item', 'currency=Price/@currency', 'total=Quantity * Price'];
const PUT = 'mutation ($sources: [SourceInput!]!) { putDocuments(collection: "many", sources: $sources) { version } }';

async function countLines(url) {
  const response = await new Promise((resolve, reject) => http.get(url, resolve).on('error', reject));
  if (response.statusCode !== 200) throw new Error(`${Buffer.concat(await response.toArray())}`);
  let lines = 0;
  for await (const chunk of response) for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
  return lines;
}

await onEachStore(async (server) => {
  const sources = Array.from({ length: INVOICES }, (_, number) => ({ uri: `${number}.xml`, xml: invoice(number) }));
  for (let from = 0; from < INVOICES; from += PER_UPLOAD)
    await server.graphql(PUT, { sources: sources.slice(from, from + PER_UPLOAD) });
  const joined = sources.map(({ xml }) => xml.slice(xml.indexOf('<Invoice>'))).join('');
  await server.upload('one', 'all.xml', Buffer.from(`<all>${joined}</all>`));
  await server.settle();
  const rows = joined.split('<Line ').length - 1;
  const query = new URLSearchParams([['xpath', '//Line'], ...COLUMNS.map((column) => ['column', column])]);

  const results = [];
  for (const [collection, label] of [
    ['many', `${INVOICES} documents`],
    ['one', 'One document'],
  ]) {
    for (const format of ['csv', 'jsonl']) {
      const fetchAll = async () => {
        const lines = await countLines(`${server.url}/collections/${collection}/rows.${format}?${query}`);
        if (lines !== rows + Number(format === 'csv')) throw new Error(`${lines} lines came for ${rows} rows`);
      };
      const [times] = await sample([fetchAll], 3, 1);
      const rate = (rows / median(times)) * 1000;
      results.push([label, format, rows, spread(times), rate.toFixed(0)]);
    }
  }
  reportTable(
    `Downloading rows of five columns, ${server.store}`,
    ['From', 'Format', 'Rows', 'Time', 'Rows a second'],
    results,
  );
});
