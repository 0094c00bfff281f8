// EN 16931's Schematron rules, beside Saxon-HE with SchXslt: whole invoices, edits, and growth with the number of lines.
// Xylem is timed over HTTP. Saxon is timed inside its JVM, from the bytes to the report's tree. Both have compiled the rules.

import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { SchXslt } from '../tests/support/oracles/schxslt.js';
import { hasPeer, howToFetch } from '../tests/support/peers.js';
import { EN16931_RULES, en16931Invoice, INVOICE_NAMESPACES } from './data/en16931-invoice.js';
import { median, onAllStores, SCALE, spread, timed } from './harness.js';
import { reportNote, reportTable } from './results.js';

const CORPUS = process.env.XYLEM_CORPUS;
const LINES = Math.ceil(5000 * SCALE);
const VALIDATE =
  'query ($xml: String) { validate(source: { xml: $xml }, rules: ["en16931"]) { violations { rule } warnings { rule } } }';
const EDIT = `mutation ($edits: [Edit!]!, $namespaces: [NamespaceInput!]) {
  editDocument(collection: "invoices", uri: "large.xml", edits: $edits, namespaces: $namespaces) { applied } }`;

const line = (number, rest) => `/*/cac:InvoiceLine[${number}]/${rest}`;
const setValue = (xpath, value) => ({ setValue: { target: { xpath }, value: `${value}` } });

/** Each gives the edits of one run, which leave the invoice valid. */
function editsOf(invoice) {
  const amounts = Array.from(invoice.matchAll(/LineExtensionAmount currencyID="EUR">([^<]*)/g), ([, text]) => text);
  return {
    "Edit an item's name": (run) => [setValue(line(1 + ((run * 37) % LINES), 'cac:Item/cbc:Name'), `Plank ${run}`)],
    "Edit a line's price": (run) => [setValue(line(1 + ((run * 37) % LINES), 'cac:Price/cbc:PriceAmount'), run + 1)],
    // Lines 1 and 3 have the same rate, so the totals still hold, but every sum over the lines must be checked again.
    "Swap two lines' amounts": (run) =>
      [1, 3].map((number) => setValue(line(number, 'cbc:LineExtensionAmount'), amounts[run % 2 ? number : 4 - number])),
  };
}

async function checkOnXylem(server, xml) {
  const start = performance.now();
  const { violations, warnings } = (await server.graphql(VALIDATE, { xml })).validate;
  return { time: performance.now() - start, ids: [...violations, ...warnings].map(({ rule }) => rule).sort() };
}

/** For each checker, its times for checking all the documents one after another. They take turns, and must agree. */
async function timeChecks(checkers, documents, runs, warmUps) {
  const times = checkers.map(() => []);
  for (let run = -warmUps; run < runs; run++) {
    const verdicts = new Set();
    for (const [index, check] of checkers.entries()) {
      const results = [];
      for (const xml of documents) results.push(await check(xml));
      verdicts.add(JSON.stringify(results.map(({ ids, isError }) => isError || ids)));
      if (run >= 0) times[index].push(results.reduce((total, { time }) => total + time, 0));
    }
    if (verdicts.size > 1) throw new Error(`the verdicts differ: ${[...verdicts].join(' and ').slice(0, 2000)}`);
  }
  return times;
}

async function timeEdits(server, editsOfRun) {
  const namespaces = Object.entries(INVOICE_NAMESPACES).map(([prefix, uri]) => ({ prefix, uri }));
  const times = [];
  for (let run = 0; run < 40; run++)
    times.push(await timed(() => server.graphql(EDIT, { edits: editsOfRun(run), namespaces })));
  return times.slice(20);
}

async function measure(servers, saxon) {
  const rulesFile = path.join(CORPUS, EN16931_RULES);
  const folder = path.join(CORPUS, 'schematron/en16931/ubl/examples');
  const examples = readdirSync(folder)
    .filter((name) => /\.xml$/i.test(name))
    .map((name) => readFileSync(path.join(folder, name), 'utf8'));
  const [small, large] = [Math.ceil(LINES / 10), LINES].map(en16931Invoice);
  await saxon.compile(rulesFile);
  for (const server of servers) {
    const store = `mutation ($xml: String) { putSchema(name: "en16931", files: [{ uri: "rules.sch", xml: $xml }]) { name }
      putCollection(name: "invoices", rules: ["en16931"]) { name } }`;
    await server.graphql(store, { xml: readFileSync(rulesFile, 'utf8') });
    await server.upload('invoices', 'large.xml', Buffer.from(large));
  }
  const checkers = [(xml) => saxon.check(xml), ...servers.map((server) => (xml) => checkOnXylem(server, xml))];
  const ofExamples = await timeChecks(checkers, examples, 15, 40);
  const ofSmall = await timeChecks(checkers, [small], 9, 5);
  const ofLarge = await timeChecks(checkers, [large], 7, 3);
  const row = (label, [peer, ...own]) => [
    label,
    spread(peer),
    ...own.flatMap((times) => [spread(times), `${(median(peer) / median(times)).toFixed(1)}×`]),
  ];
  const rows = [
    row(`The ${examples.length} published examples`, ofExamples),
    row(`An invoice of ${Math.ceil(LINES / 10)} lines`, ofSmall),
    row(`An invoice of ${LINES} lines, ${(large.length / 1e6).toFixed(1)} MB`, ofLarge),
  ];
  for (const [label, editsOfRun] of Object.entries(editsOf(large))) {
    const times = [];
    for (const server of servers) times.push(await timeEdits(server, editsOfRun));
    rows.push(row(label, [ofLarge[0], ...times]));
  }
  reportTable('EN 16931 for UBL', ['Work', 'Saxon-HE', ...servers.flatMap(({ name }) => [name, 'Speed-up'])], rows);
  const [peer, own] = [0, 1].map((index) => (median(ofLarge[index]) / median(ofSmall[index])).toFixed(1));
  reportNote(`Ten times the lines take ${own} times as long on Xylem, and ${peer} times on Saxon.`);
  reportNote('An edit of the large invoice includes its commit, and is compared with a full check by Saxon.');
}

if (!CORPUS) reportNote('Skipped: XYLEM_CORPUS must name the folder that has the rules of EN 16931.');
else if (!hasPeer('schxslt')) reportNote(`Skipped: ${howToFetch('schxslt')}.`);
else {
  const saxon = new SchXslt();
  await onAllStores((servers) => measure(servers, saxon)).finally(() => saxon.stop());
}
