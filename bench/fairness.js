// Light clients beside heavy ones: how long a small read and a small write take while others load the server.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { median, onEachStore, quantile, timed } from './harness.js';
import { reportTable } from './results.js';

const SECONDS = 12;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const LIST = `<r>${times(10_000, (index) => `<e v="${index}"/>`).join('')}</r>`;

const slow = (alias) =>
  `a${alias}: select(collection: "list", xpath: "//e[count(preceding::e[@v = position() * 2]) = 1]") { totalCount }`;
const nested = (first) =>
  `{ select(collection: "list", xpath: "//e", first: 10000) { nodes { select(xpath: "../e", first: ${first}) { nodes { name } } } } }`;
const wide = `{ select(collection: "list", xpath: "//e", first: 10000) { nodes { ${times(300, (index) => `n${index}: name`).join(' ')} } } }`;

/** What the heavy clients ask, and how many of them ask it again and again. */
const LOADS = [
  ['None', '', 0],
  ['One request with four slow aliases', `{ ${times(4, slow).join(' ')} }`, 1],
  ['Eight such requests', `{ ${times(4, slow).join(' ')} }`, 8],
  ['Eight requests for 100 million nodes, which are refused', nested(10_000), 8],
  ['Four replies of 500,000 nodes', nested(50), 4],
  ['Four replies of 3 million values', wide, 4],
];

/** In a process of their own, so that reading their replies does not delay the light client's clock. */
const HEAVY_CLIENTS = `
  const [url, query, count] = process.argv.slice(1);
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify({ query }) };
  setTimeout(() => process.exit(), ${SECONDS * 3000});
  for (let client = 0; client < count; client++)
    (async () => { for (;;) for await (const _ of (await fetch(url, init)).body); })();`;

const READ = '{ evaluate(collection: "light", xpath: "/a") { string } }';
const WRITE = 'mutation { putDocument(collection: "light", source: { uri: "a", xml: "<a>tea</a>" }) { version } }';

await onEachStore(async (server) => {
  await server.upload('list', 'list', Buffer.from(LIST));
  await server.graphql(WRITE);
  const rows = [];
  for (const [title, query, count] of LOADS) {
    const heavy = spawn(process.execPath, ['--eval', HEAVY_CLIENTS, `${server.url}/graphql`, query, count], {
      stdio: 'inherit',
    });
    const [reads, writes] = [[], []];
    for (const end = performance.now() + SECONDS * 1000; performance.now() < end; await sleep(10)) {
      reads.push(await timed(() => server.graphql(READ)));
      writes.push(await timed(() => server.graphql(WRITE)));
    }
    if (!heavy.kill()) throw new Error(`the heavy clients failed: ${title}`);
    await once(heavy, 'exit');
    await server.settle();
    const figures = (all) => [median(all), quantile(all, 0.99), Math.max(...all)].map((ms) => ms.toFixed(0));
    rows.push([title, reads.length, ...figures(reads), ...figures(writes)]);
  }
  const header = ['Heavy load', 'Samples', 'Read', 'p99', 'Longest', 'Write', 'p99', 'Longest'];
  reportTable(`Light clients beside heavy ones, ${server.store}`, header, rows);
});
